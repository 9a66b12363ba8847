package io.tiersift.appliance.auth;

import io.tiersift.api.admin.Grant;
import io.tiersift.appliance.http.Exchange;
import io.tiersift.appliance.http.Refusal;
import io.tiersift.appliance.http.RequestHead;
import io.tiersift.appliance.settings.Settings;
import java.time.Instant;
import java.util.Optional;

/** Verifies the signatures of requests against the root's access key and the limited ones. */
public record AccessKeys(Caller root, Settings<Grant> limited) {
  public SignedRequest verify(RequestHead head, Exchange exchange) throws Refusal {
    SignedRequest signed = verify(head);
    exchange.markAuthenticated();
    return signed;
  }

  public SignedRequest verify(RequestHead head) throws Refusal {
    return SignedRequest.verify(head, this::find, Instant.now());
  }

  private Optional<Caller> find(String accessKey) {
    return accessKey.equals(root.accessKey())
        ? Optional.of(root)
        : limited.find(accessKey).map(grant -> new Caller(accessKey, grant, false));
  }
}

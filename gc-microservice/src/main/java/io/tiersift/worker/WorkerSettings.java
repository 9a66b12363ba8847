package io.tiersift.worker;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.tiersift.api.unit.UnitUrl;
import io.tiersift.format.wire.WorkerProtocol;
import io.tiersift.service.ServiceSettings;
import jakarta.inject.Singleton;
import java.security.MessageDigest;
import org.jspecify.annotations.Nullable;

/** The unit that a worker serves, and the token that it demands. */
@Singleton
final class WorkerSettings {
  private final UnitUrl target;
  private final byte[] authorization;

  WorkerSettings() {
    String url = ServiceSettings.get("target");
    if (url == null) {
      throw new IllegalArgumentException("set TIERSIFT_TARGET to the URL of the unit to serve");
    }
    target = UnitUrl.parse(url);
    authorization =
        WorkerProtocol.authorization(System.getenv(WorkerProtocol.TOKEN_VARIABLE)).getBytes(UTF_8);
  }

  UnitUrl target() {
    return target;
  }

  /**
   * Whether an {@code Authorization} header has the right token. The comparison takes constant
   * time.
   */
  boolean accepts(@Nullable String authorizationHeader) {
    return authorizationHeader != null
        && MessageDigest.isEqual(authorizationHeader.getBytes(UTF_8), authorization);
  }
}

package io.tiersift.operator.admin;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.fabric8.kubernetes.client.utils.KubernetesSerialization;
import io.tiersift.crds.UnitSpec;
import io.tiersift.operator.kube.Problem;
import org.junit.jupiter.api.Test;

class UnitUrlsTest {

  private static String urlOf(String spec) throws Exception {
    return UnitUrls.of(new KubernetesSerialization().unmarshal(spec, UnitSpec.class)).toString();
  }

  @Test
  void eachProviderGetsItsOptions() throws Exception {
    assertThat(
            urlOf(
                "{\"options\": {\"container-size\": \"8Mi\"}, \"s3\": {\"bucket\": \"abc\", \"region\": \"eu-west-1\", \"storageClass\": \"GLACIER_IR\"}}"))
        .isEqualTo("s3://abc?class=GLACIER_IR&container-size=8Mi&region=eu-west-1");
    assertThat(
            urlOf(
                "{\"options\": {}, \"azure\": {\"account\": \"acct\", \"container\": \"abc\", \"prefix\": \"a/b/\"}}"))
        .isEqualTo("azure://abc/a/b?account=acct");
    assertThat(
            urlOf(
                "{\"options\": {}, \"gcs\": {\"bucket\": \"abc\", \"endpoint\": \"http://gcs:4443\"}}"))
        .isEqualTo("gs://abc?endpoint=http://gcs:4443");
  }

  @Test
  void aValueCannotAddAnOption() {
    assertThatThrownBy(
            () ->
                urlOf(
                    "{\"options\": {\"price-put\": \"1&endpoint=http://other\"}, \"gcs\": {\"bucket\": \"abc\"}}"))
        .isInstanceOf(Problem.class)
        .hasMessageContaining("price-put= is a number");
  }
}

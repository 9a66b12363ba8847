package io.tiersift.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import io.tiersift.io.net.Network;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import javax.net.ssl.TrustManager;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.AfterParameterizedClassInvocation;
import org.junit.jupiter.params.BeforeParameterizedClassInvocation;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.ValueSource;
import software.amazon.awssdk.http.apache5.Apache5HttpClient;
import software.amazon.awssdk.services.s3.S3Client;

/**
 * Real clients, over HTTP and over TLS. Each uploads enough for several parts, and compares what
 * comes back.
 */
@ParameterizedClass
@ValueSource(booleans = {false, true})
@Tag("slow")
class S3ClientsTest {
  private static Cli client;
  private static ApplianceProcess appliance;
  private static PrivateCa ca;

  @Parameter boolean tls;

  @BeforeParameterizedClassInvocation
  static void start(boolean tls, @TempDir Path directory) throws Exception {
    Cli cli = new Cli(directory);
    ca = PrivateCa.in(directory);
    appliance =
        tls
            ? ApplianceProcess.start(cli, "--tls-cert", ca.certificate(), "--tls-key", ca.key())
            : ApplianceProcess.start(cli);
    client =
        appliance
            .remote(cli)
            .with("URL", appliance.url().toString())
            .with("CA", ca.certificate().toString())
            .with("HOME", directory.toString())
            .with("AWS_ACCESS_KEY_ID", ApplianceProcess.ACCESS_KEY)
            .with("AWS_SECRET_ACCESS_KEY", ApplianceProcess.SECRET_KEY)
            .with("AWS_DEFAULT_REGION", "eu-west-1");
    Files.createDirectories(directory.resolve("tree/a b"));
    cli.noise("tree/large", 1, 21 << 20);
    cli.noise("tree/a b/c+d%.txt", 2, 100);
    cli.noise("tree/empty", 3, 0);
  }

  @AfterParameterizedClassInvocation
  static void stop() throws Exception {
    appliance.close();
  }

  private static void run(String script) throws Exception {
    Cli.Result result = client.shell("set -eux; rm -rf back\n" + script);
    assertThat(result.status()).as(result.err()).isZero();
  }

  @Test
  void awsCli() throws Exception {
    run(
        """
        export AWS_ENDPOINT_URL=$URL AWS_CA_BUNDLE=$CA
        aws s3 mb s3://aws
        aws s3 sync tree s3://aws/tree
        test -z "$(aws s3 sync tree s3://aws/tree)"
        aws s3 cp s3://aws/tree/large s3://aws/copy
        aws s3 cp s3://aws/copy - | cmp - tree/large
        aws s3 cp --recursive s3://aws/tree back
        diff -r tree back
        TIERSIFT_CA_FILE=$CA $T get aws/tree/large | cmp - tree/large
        aws s3 rb --force s3://aws
        """);
  }

  @Test
  void boto3() throws Exception {
    run(
        """
        python3 - <<'END'
        import boto3, io, os, ssl, urllib.request
        from botocore.config import Config
        s3 = boto3.client("s3", endpoint_url=os.environ["URL"], verify=os.environ["CA"], config=Config(signature_version="s3v4"))
        s3.create_bucket(Bucket="boto")
        data = open("tree/large", "rb").read()
        for algorithm in ["CRC32", "CRC32C", "CRC64NVME", "SHA1", "SHA256"]:
            s3.put_object(Bucket="boto", Key="a+b é", Body=data[:300000], ChecksumAlgorithm=algorithm)
            got = s3.get_object(Bucket="boto", Key="a+b é", ChecksumMode="ENABLED")
            assert "Checksum" + algorithm in got and got["Body"].read() == data[:300000]
        s3.upload_fileobj(io.BytesIO(data), "boto", "large", ExtraArgs={"ChecksumAlgorithm": "CRC64NVME", "Tagging": "a=b"})
        got = s3.get_object(Bucket="boto", Key="large", ChecksumMode="ENABLED")
        assert got["ChecksumType"] == "FULL_OBJECT" and got["TagCount"] == 1 and got["Body"].read() == data
        assert [o["Key"] for o in s3.list_objects_v2(Bucket="boto")["Contents"]] == ["a+b é", "large"]
        url = s3.generate_presigned_url("put_object", {"Bucket": "boto", "Key": "signed"})
        urllib.request.urlopen(urllib.request.Request(url, b"x", method="PUT"), context=ssl.create_default_context(cafile=os.environ["CA"]))
        assert s3.get_object(Bucket="boto", Key="signed")["Body"].read() == b"x"
        END
        """);
  }

  @Test
  void rclone() throws Exception {
    run(
        """
        unset AWS_CA_BUNDLE
        export RCLONE_CA_CERT=$CA RCLONE_S3_PROVIDER=Other RCLONE_S3_ENV_AUTH=true RCLONE_S3_ENDPOINT=$URL RCLONE_S3_UPLOAD_CUTOFF=8M RCLONE_RETRIES=1
        rclone sync tree :s3:rclone/tree
        touch -d 2020-01-01 tree/empty
        rclone sync tree :s3:rclone/tree
        rclone lsl :s3:rclone/tree/empty | grep 2020-01-01
        rclone check tree :s3:rclone/tree
        rclone copy :s3:rclone/tree back
        diff -r tree back
        rclone purge :s3:rclone
        """);
  }

  @Test
  void s3cmd() throws Exception {
    run(
        """
        s3() { s3cmd --host="${URL#*//}" --host-bucket="${URL#*//}" --ca-certs="$CA" %s "$@"; }
        s3 mb s3://s3cmd
        s3 sync tree s3://s3cmd/
        s3 info s3://s3cmd/tree/large
        mkdir back && s3 sync s3://s3cmd/tree/ back/
        diff -r tree back
        s3 rb --recursive s3://s3cmd
        """
            .formatted(tls ? "--ssl" : "--no-ssl"));
  }

  @Test
  void restic() throws Exception {
    run(
        """
        export RESTIC_REPOSITORY=s3:$URL/restic RESTIC_PASSWORD=password
        r() { restic --cacert "$CA" "$@"; }
        r init
        r backup tree "$CA"
        r backup tree
        r forget --group-by '' --keep-last 1 --prune
        r check --read-data
        r restore latest --target back
        diff -r tree back/tree
        """);
  }

  @Test
  void theJavaSdk() throws Exception {
    TrustManager[] trusted =
        new Network(Map.of(Network.CA_VARIABLE, ca.certificate().toString())).trustManagers();
    try (S3Client s3 =
        appliance
            .s3()
            .httpClientBuilder(Apache5HttpClient.builder().tlsTrustManagersProvider(() -> trusted))
            .build()) {
      Path file = client.directory.resolve("tree/large");
      s3.createBucket(request -> request.bucket("java"));
      s3.putObject(request -> request.bucket("java").key("k"), file);
      assertThat(
              Arrays.mismatch(
                  s3.getObjectAsBytes(request -> request.bucket("java").key("k"))
                      .asByteArrayUnsafe(),
                  Files.readAllBytes(file)))
          .isEqualTo(-1);
    }
  }
}

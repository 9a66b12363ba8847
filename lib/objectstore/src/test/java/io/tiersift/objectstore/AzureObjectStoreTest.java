package io.tiersift.objectstore;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.azure.storage.blob.BlobContainerClient;
import com.azure.storage.blob.BlobServiceClientBuilder;
import com.azure.storage.blob.models.AccessTier;
import com.azure.storage.blob.sas.BlobContainerSasPermission;
import com.azure.storage.blob.sas.BlobServiceSasSignatureValues;
import com.azure.storage.common.StorageSharedKeyCredential;
import io.tiersift.api.unit.UnitUrl;
import io.tiersift.io.net.Network;
import io.tiersift.objectstore.FaultyProxy.Answer;
import io.tiersift.objectstore.ObjectStore.Deletion;
import io.tiersift.objectstore.ObjectStoreException.Reason;
import io.tiersift.objectstore.provider.Providers;
import java.net.URLDecoder;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class AzureObjectStoreTest extends RemoteObjectStoreContract {
  private static final String ENDPOINT = System.getenv("TIERSIFT_TEST_AZURE_ENDPOINT");
  private static final String KEY = System.getenv("AZURE_STORAGE_KEY");
  private static BlobContainerClient container;

  AzureObjectStoreTest() {
    super("azure", "TIERSIFT_TEST_AZURE_ENDPOINT", "Cool", 256);
  }

  @BeforeAll
  static void createContainer() {
    container =
        new BlobServiceClientBuilder()
            .endpoint(ENDPOINT)
            .credential(new StorageSharedKeyCredential("tiersift", KEY))
            .buildClient()
            .createBlobContainerIfNotExists("tests");
  }

  @Override
  boolean keepsCrc32c() {
    return false;
  }

  @Override
  Answer failLastItem(Answer batch, int status) {
    return batch.with(
        replaceLast(
            batch.text(),
            "HTTP/1.1 202(.*?)(\r\n\r\n)",
            "HTTP/1.1 " + status + "$2$3<Error><Code>No</Code></Error>\r\n"));
  }

  private static ObjectStore open(String options, String variable, String value) {
    return Providers.open(
        UnitUrl.parse("azure://tests/own?" + options), new Network(Map.of(variable, value)));
  }

  /** The emulator has no versions, so the listing is made up as the service documents it. */
  @Test
  void thePastIsReadFromTheLastVersionBeforeIt() throws Exception {
    String blob =
        "<Blob><Name>k</Name><VersionId>2026-01-0%dT00:00:00.1234567Z</VersionId><Properties><Content-Length>2</Content-Length></Properties></Blob>";
    String listing =
        "<EnumerationResults><Blobs>%s</Blobs><NextMarker/></EnumerationResults>"
            .formatted(blob.formatted(1) + blob.formatted(2) + blob.formatted(4));
    proxy.script =
        (request, _) ->
            request.contains("comp=list")
                ? Answer.of(200, listing, "Content-Type", "application/xml")
                : Answer.of(206, "ok", "Content-Range", "bytes 0-1/2", "ETag", "tag");
    try (ObjectStore past =
        Providers.open(
            UnitUrl.parse(
                "azure://tests?as-of=2026-01-03T00:00:00Z&endpoint=" + proxy.endpoint()))) {
      assertThat(past.read("k", 0, 2)).asString(UTF_8).isEqualTo("ok");
      assertThat(proxy.requests).anyMatch(request -> request.contains("include=versions"));
      assertThat(proxy.requests.getLast()).contains("versionid=2026-01-02T");
      assertFails(() -> past.delete(List.of("k")), Reason.DENIED, "cannot be changed");
    }
  }

  @Test
  void takesAConnectionStringOrASharedAccessSignature() throws Exception {
    String connection =
        "AccountName=tiersift;AccountKey=" + KEY + ";BlobEndpoint=" + ENDPOINT + ";";
    open("", "AZURE_STORAGE_CONNECTION_STRING", connection).create("signed", CONTENT);
    String sas =
        container.generateSas(
            new BlobServiceSasSignatureValues(
                OffsetDateTime.now(ZoneOffset.UTC).plusHours(1),
                BlobContainerSasPermission.parse("r")));
    ObjectStore reader = open("endpoint=" + ENDPOINT, "AZURE_STORAGE_SAS_TOKEN", sas);
    assertThat(reader.read("signed", 0, 2)).asString(UTF_8).isEqualTo("01");
    assertFails(() -> reader.create("other", CONTENT), Reason.DENIED);
    String nameless = "BlobEndpoint=" + ENDPOINT + ";SharedAccessSignature=" + sas;
    assertThat(open("", "AZURE_STORAGE_CONNECTION_STRING", nameless).stat("signed")).isPresent();
  }

  @Test
  void aRetryThatMayNotOverwriteFindsItsOwnWrite() throws Exception {
    proxy.spoil(
        1,
        "PUT",
        (_, server) -> {
          server.call();
          return Answer.of(403, "", "x-ms-error-code", "UnauthorizedBlobOverwrite");
        });
    proxied.create("once", CONTENT);
    assertThat(proxied.read("once", 0, CONTENT.length)).isEqualTo(CONTENT);
  }

  @Test
  void wrongCredentialsAreNamed() {
    assertFails(
        () -> open("endpoint=" + ENDPOINT, "AZURE_STORAGE_KEY", "d3Jvbmc=").stat("a"),
        Reason.DENIED,
        "refused access");
    assertFails(
        () -> open("endpoint=" + ENDPOINT, "AZURE_STORAGE_KEY", "not base64").stat("a"),
        Reason.DENIED,
        "Base64");
    assertFails(
        () -> open("endpoint=" + ENDPOINT, "OTHER", "").stat("a"),
        Reason.DENIED,
        "AZURE_STORAGE_KEY");
  }

  @Test
  void anArchivedObjectIsNeitherMissingNorDenied() throws Exception {
    ObjectStore own = open("endpoint=" + ENDPOINT, "AZURE_STORAGE_KEY", KEY);
    own.create("frozen", CONTENT);
    container.getBlobClient("own/frozen").setAccessTier(AccessTier.ARCHIVE);
    assertFails(() -> own.read("frozen", 0, 1), Reason.ARCHIVED, "restore it");
  }

  @Test
  void aListingGoesOnAfterAnEmptyPage() throws Exception {
    String empty = "<EnumerationResults><Blobs/><NextMarker>!</NextMarker></EnumerationResults>";
    proxy.spoil(
        2, "GET.*comp=list", (_, _) -> Answer.of(200, empty, "Content-Type", "application/xml"));
    List<String> keys = new ArrayList<>();
    proxied.list("", entry -> keys.add(entry.key()));
    assertThat(keys).containsExactly("a");
  }

  /** Azurite has neither feature, so the listing is made up as the service documents it. */
  @ParameterizedTest
  @CsvSource({"<Deleted>true</Deleted>, SOFT_DELETED", "<VersionId>1</VersionId>, VERSIONS_KEPT"})
  void saysWhatKeepsDeletedBytes(String mark, Deletion expected) throws Exception {
    proxy.spoil(
        1,
        "GET.*comp=list",
        (request, _) -> {
          String name =
              URLDecoder.decode(request.replaceFirst("(?s).*prefix=([^& ]*).*", "$1"), UTF_8);
          String blob = "<Blob><Name>" + name + "</Name>" + mark + "<Properties/></Blob>";
          return Answer.of(
              200,
              "<EnumerationResults><Blobs>" + blob + "</Blobs></EnumerationResults>",
              "Content-Type",
              "application/xml");
        });
    assertThat(proxied.delete(List.of("a"))).isEqualTo(expected);
  }
}

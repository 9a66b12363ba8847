package io.tiersift.e2e;

import static com.microsoft.playwright.assertions.PlaywrightAssertions.assertThat;
import static org.assertj.core.api.Assertions.assertThat;

import com.microsoft.playwright.Locator;
import com.microsoft.playwright.Route;
import io.tiersift.api.admin.Api;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.awaitility.Awaitility;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.services.s3.S3Client;

/** What the dashboard of a real appliance shows. */
@Tag("slow")
class DashboardTest extends WithBrowser {
  private static final String MARKUP = "<img src=x onerror=alert(1)>&amp; \"q\" 'é' +%41#?*";
  private static final int MIB = 1 << 20;

  private Cli cli;
  private ApplianceProcess appliance;
  private S3Client s3;

  @BeforeEach
  void start(@TempDir Path directory) throws Exception {
    cli = new Cli(directory);
    appliance = ApplianceProcess.start(cli);
    appliance.admin("PUT", "/buckets/b", "{}");
    appliance.admin(
        "PUT",
        "/units/archive",
        "{\"url\":\"%s?price-storage=1024\"}".formatted(directory.resolve("unit").toUri()));
    s3 = appliance.s3().build();
    open(appliance);
  }

  @AfterEach
  void stop() throws Exception {
    s3.close();
    appliance.close();
  }

  private void put(String key, long seed, int length) {
    s3.putObject(
        request -> request.bucket("b").key(key),
        RequestBody.fromBytes(WithAppliance.noise(seed, length)));
  }

  @Test
  void onlyAKeyThatReadsAllGetsInAndItsSecretIsNeitherSentNorKept() throws Exception {
    for (String key : List.of("all:*", "one:b")) {
      appliance.admin(
          "PUT",
          "/keys/" + key.substring(0, 3),
          "{\"secret\":\"a-readers-secret\",\"buckets\":[\"%s\"],\"permissions\":[\"READ\"]}"
              .formatted(key.substring(4)));
    }
    List<String> sent = new ArrayList<>();
    page.onRequest(
        request -> sent.add(request.url() + " " + request.headers() + request.postData()));
    assertThat(page.request().get(appliance.url() + "/_/v1/dashboard/overview").status())
        .isEqualTo(403);

    signIn("root", "a-wrong-secret");
    assertSays("failure", "Check the secret key");
    signIn("a/b,c", "a-wrong-secret");
    assertSays("failure", "no slash, comma");
    assertThat(page.locator("#login")).isVisible();
    signIn("one", "a-readers-secret");
    assertSays("failure", "needs the root credentials");
    signIn("all", "a-readers-secret");
    assertSays("safety", "archive");
    page.reload();
    assertSays("safety", "archive");
    assertThat(page.locator("#new-job")).isHidden();

    assertThat(sent)
        .allMatch(
            request -> request.startsWith(appliance.url() + "/") && !request.contains("-secret"));
    assertThat((String) page.evaluate("JSON.stringify(sessionStorage)"))
        .contains("all")
        .doesNotContain("-secret");
    appliance.admin("DELETE", "/keys/all", "");
    assertThat(page.locator("#login")).isVisible();
    signIn();
    page.getByText("Sign out").click();
    assertThat(page.locator("#login")).isVisible();
    assertThat(page.evaluate("sessionStorage.length")).isEqualTo(0);

    page.navigate("http://%s:%d/_/".formatted(Chromium.FAR_HOST, appliance.url().getPort()));
    assertSays("failure", "needs HTTPS or localhost");
    assertThat(page.locator("#login")).isHidden();
  }

  @Test
  void theOverviewFollowsBackupsThroughTheirLifeAndToDamage() throws Exception {
    put("old", 1, 8 * MIB);
    put("new", 2, 6 * MIB);
    put("same", 2, 6 * MIB);
    signIn();
    assertSays("verdict", "No check has run yet");
    assertSays("bytes", "3 objects of 20.0 MiB");
    assertSays("safety", "Connected");

    String slow =
        appliance
            .admin(
                "POST",
                "/jobs",
                "{\"kind\":\"move\",\"names\":[\"b/old\"],\"unit\":\"archive\",\"bytesPerSecond\":10000}")
            .get("id")
            .asText();
    assertThat(page.getByLabel("Move: archive")).isVisible();
    assertSays("jobs", "0 B of 8.0 MiB have arrived");
    page.locator("#cancel-" + slow).click();
    button("Cancel the job").click();
    assertSays("jobs", "Cancelled");
    appliance.job("{\"kind\":\"move\",\"names\":[\"b/new\",\"b/same\"],\"unit\":\"archive\"}");
    assertFigure("bytes", "Deduplication", "2.0×");
    assertFigure("cost", "Without deduplication", "$12.00");
    appliance.job("{\"kind\":\"clean\",\"all\":true}");
    appliance.job("{\"kind\":\"check\",\"readData\":true}");
    assertSays("safety", "Last that read all data: just now, intact");
    assertSays("verdict", "There is no replica, so 8.0 MiB of backups exist on one disk only.");
    appliance.admin(
        "PUT",
        "/replication",
        Api.write(Map.of("url", cli.directory.resolve("replica").toUri().toString())));
    assertSays("safety", "/replica (async), has every change. Last drill: never.");
    // The machine's own disk may be nearly full.
    assertThat(page.locator("#verdict"))
        .hasText(
            Pattern.compile("^(The last check found no damage|Something needs a lookThe disk)"));
    assertThat(page.getByLabel(Pattern.compile("Each clean.*Freed 6.\\d MiB"))).isVisible();
    assertThat(page.getByLabel(Pattern.compile("Stored bytes.*Live 8.0 MiB, Dead 0 B")))
        .isVisible();
    assertReadableEverywhere("overview");

    // The replica would heal the damage.
    appliance.admin("DELETE", "/replication", "");
    Path container = Cli.filesUnder(cli.store.resolve("active/data")).getFirst();
    byte[] bytes = Files.readAllBytes(container);
    bytes[bytes.length / 2] ^= 1;
    Files.write(container, bytes);
    assertThat(appliance.remote(cli).run("get", "b/old").status()).isOne();
    assertSays("verdict", "Your data is at risk");
    assertSays("verdict", "1 object cannot be read whole: b/old. Back the same data up again");
    button("Start").click();
    assertSays("safety", "Last check: just now, 1 damaged object");

    appliance.process().destroyForcibly();
    assertSays("failure", "does not answer. These figures are from");
    assertThat(page.locator("#verdict")).isEmpty();
  }

  @Test
  void namesStayTextAndTheKeyboardAloneFindsWhatASelectionWouldFree() throws Exception {
    put(MARKUP + "/" + MARKUP, 1, 2 * MIB);
    put(MARKUP + "/shared", 2, 4 * MIB);
    put(MARKUP + "/z\n\u202Egpj.exe", 3, 1);
    put("keeps-the-shared", 2, 4 * MIB);
    put("moved", 4, MIB);
    appliance.job("{\"kind\":\"move\",\"names\":[\"b/moved\"],\"unit\":\"archive\"}");
    signIn();
    for (String link : List.of("Objects", "b/", MARKUP + "/")) {
      if (link.startsWith(MARKUP)) {
        assertThat(page.locator("#listing tr:has-text('moved')")).containsText("archive");
      }
      tabTo(page.locator("a").filter(new Locator.FilterOptions().setHasText(link)));
      page.keyboard().press("Enter");
    }
    assertThat(page.locator("#listing td.name"))
        .hasText(new String[] {MARKUP, "shared", "z\\u000a\\u202egpj.exe"});
    assertThat(page.locator("main img")).hasCount(0);

    tabTo(page.getByLabel("Select all"));
    page.keyboard().press("Space");
    tabTo(page.locator("#estimate"));
    page.keyboard().press("Enter");
    assertSays("estimated", "3 objects of 6.0 MiB");
    assertFigure("estimated", "Freed on disk", "2.0 MiB");

    page.getByLabel("If they were").selectOption("archive");
    assertThat(page.locator("#estimated")).isEmpty();
    page.locator("#estimate").click();
    assertFigure("estimated", "Uploaded", "6.1 MiB");
    assertReadableEverywhere("objects");
  }

  @Test
  void aLongFolderIsSearchedSortedAndFoundAgainAsItWasLeft() {
    for (int i = 0; i < 1100; i++) {
      put("k" + i, i, 1 + i % 2);
    }
    // Listings have their times in whole seconds.
    long second = Instant.now().getEpochSecond();
    Awaitility.await().until(() -> Instant.now().getEpochSecond() > second);
    put("a-newest", 1, 5000);
    signIn();
    follow("b");
    Locator names = page.locator("#listing td.name");
    assertSays("total", "1,101 objects of 6.5 KiB.");
    assertThat(names).hasCount(200);
    page.getByLabel("Search names").fill("K109");
    assertThat(names).hasCount(11);
    page.getByLabel("Search names").fill("");
    page.getByLabel("Sort by").selectOption("oldest");
    assertThat(names.first()).hasText("k0");
    page.getByLabel("Sort by").selectOption("newest");
    assertThat(names.first()).hasText("a-newest");
    page.locator("#more").click();
    assertThat(names).hasCount(400);

    Locator box = page.getByLabel("Select k750");
    box.check();
    follow("k750");
    assertSays("versions", "Current");
    page.goBack();
    assertThat(box).isChecked();
    assertThat(box).isInViewport();
    box.press("Enter");
    assertSays("estimated", "1 object of 1 B");

    page.setViewportSize(360, 800);
    button("Close").click();
    assertThat(page.locator("#what-if")).isHidden();
  }

  @Test
  void whileTheApplianceIsAwayErrorsAreInViewAndThenThePageRecovers() {
    for (int i = 0; i < 100; i++) {
      put("k" + i, i, 1);
    }
    String api = appliance.url() + "/_/v1/**";
    page.route(api, Route::abort);
    signIn(ApplianceProcess.ACCESS_KEY, ApplianceProcess.SECRET_KEY);
    assertSays("failure", "does not answer");
    assertThat(page.locator("#login")).isVisible();
    page.unroute(api);
    signIn();
    follow("b");
    page.getByLabel("Select k99").check();

    page.route(api, Route::abort);
    page.locator("#estimate").click();
    assertThat(page.locator("#estimated").getByText("does not answer")).isInViewport();
    follow("k98");
    assertThat(page.locator("#failure")).isInViewport();
    page.unroute(api);
    assertSays("versions", "Current");
    assertThat(page.locator("#failure")).isHidden();
  }

  @Test
  void anEstimateOfAMoveBetweenUnitsSaysWhatTheSourceFrees() throws Exception {
    put("far", 1, 2 * MIB);
    appliance.job("{\"kind\":\"move\",\"names\":[\"b/far\"],\"unit\":\"archive\"}");
    appliance.admin(
        "PUT",
        "/units/other",
        Api.write(Map.of("url", cli.directory.resolve("other").toUri().toString())));
    signIn();
    follow("b");
    page.getByLabel("Select far").check();
    page.getByLabel("If they were").selectOption("other");
    page.locator("#estimate").click();
    assertFigure("estimated", "Freed in units", "2.0 MiB");
  }
}

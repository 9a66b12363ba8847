package io.tiersift.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

/** The operator's release, which is installed once for all tests. */
final class Operator {
  static final String CHART =
      System.getenv().getOrDefault("TIERSIFT_TEST_CHART", "../../charts/tiersift-operator");
  static final String REPOSITORY = System.getenv("TIERSIFT_TEST_REPOSITORY");
  static final String TAG = System.getenv("TIERSIFT_TEST_TAG");
  static final int REFRESH_SECONDS = 3;
  static final Namespace HOME = Namespace.create("operator");
  private static final String PODS = "app.kubernetes.io/name=tiersift-operator";
  private static boolean installed;

  private Operator() {}

  static void ensureInstalled() {
    if (!installed) {
      upgrade();
    }
  }

  /** Installs it, or changes it to these values. */
  static void upgrade(String... values) {
    install(CHART, TAG, values);
  }

  /** Installs the chart and the images of some release, in place of any other. */
  static void install(String chart, String tag, String... values) {
    String all =
        String.join(
            ",",
            Stream.concat(
                    Stream.of(
                        "image.repository=" + REPOSITORY,
                        "image.tag=" + tag,
                        "refreshSeconds=" + REFRESH_SECONDS),
                    Arrays.stream(values))
                .toList());
    Program.helm(
            "upgrade",
            "--install",
            "tiersift",
            chart,
            "--namespace",
            HOME.name(),
            "--wait",
            "--timeout",
            "3m",
            "--set",
            all)
        .succeeds();
    installed = true;
  }

  static void uninstall() {
    installed = false;
    Program.helm("uninstall", "tiersift", "--namespace", HOME.name(), "--wait").succeeds();
  }

  static void whileStopped(Runnable action) {
    upgrade("replicas=0");
    try {
      Namespace.eventually(() -> assertThat(HOME.has("pods -l " + PODS)).isFalse());
      action.run();
    } finally {
      upgrade();
    }
  }

  static List<String> pods() {
    return HOME.pods(PODS);
  }

  static String leader() {
    return HOME.text("lease/tiersift-operator", "/spec/holderIdentity");
  }

  static String log() {
    return HOME.kubectl("logs --tail=-1 -l " + PODS);
  }

  /** Leaves the cluster as it was. */
  static void remove() {
    HOME.close();
    HOME.kubectl(
        "delete --ignore-not-found crd dedupappliances.tiersift.io cloudunits.tiersift.io");
    HOME.kubectl("delete clusterrole,clusterrolebinding -l " + PODS);
  }
}

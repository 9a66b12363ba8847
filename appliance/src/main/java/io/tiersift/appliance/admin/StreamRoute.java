package io.tiersift.appliance.admin;

import java.io.IOException;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A route of the admin API whose request or answer is not JSON. Any key may call it, so its handler
 * checks the permissions.
 *
 * @param path may have one segment {@code {name}}
 */
record StreamRoute(String method, String path, Handler handler) {
  /** Answers a request. */
  interface Handler {
    void answer(AdminCall call, String nameInPath) throws IOException;
  }

  /**
   * Returns the segment that stands for {@code {name}}, which is empty if the path has none.
   * Returns null for another route's request.
   */
  @Nullable String match(String requestMethod, String requestPath) {
    Matcher parts =
        Pattern.compile(path.contains("{") ? path.replace("{name}", "([^/]+)") : path + "()")
            .matcher(requestPath);
    return method.equals(requestMethod) && parts.matches() ? parts.group(1) : null;
  }
}

package io.tiersift.cloud;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.net.URI;
import java.net.URLDecoder;
import java.nio.file.Path;
import java.util.Objects;
import java.util.StringJoiner;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Where a cloud unit lives. Its string form is canonical, and never holds a credential. */
public sealed interface UnitUrl {
  /** A directory: {@code file:///dir}. */
  record Directory(Path path) implements UnitUrl {
    @Override
    public String toString() {
      return path.toUri().toString().replaceFirst("(?<=[^/])/$", "");
    }
  }

  /**
   * A prefix of an S3 bucket: {@code s3://bucket/prefix?endpoint=URL&region=NAME}.
   *
   * @param prefix empty, or ending in a slash
   */
  record S3(String bucket, String prefix, @Nullable URI endpoint, @Nullable String region)
      implements UnitUrl {
    @Override
    public String toString() {
      StringJoiner query = new StringJoiner("&", "?", "").setEmptyValue("");
      if (endpoint != null) {
        query.add("endpoint=" + endpoint);
      }
      if (region != null) {
        query.add("region=" + region);
      }
      return ("s3://" + bucket + "/" + prefix).replaceFirst("/$", "") + query;
    }
  }

  /**
   * Parses a URL. The message of the {@link IllegalArgumentException} does not repeat the text,
   * where a user may have put a secret.
   */
  static UnitUrl parse(String text) {
    if (text.startsWith("file:///")) {
      return new Directory(Path.of(unescape(text.substring("file://".length()))).normalize());
    }
    if (text.startsWith("s3://")) {
      return parseS3(text.substring("s3://".length()));
    }
    throw new IllegalArgumentException(
        "a unit URL is file:///absolute/directory or s3://bucket/prefix");
  }

  private static S3 parseS3(String text) {
    require(
        !text.contains("@"),
        "a unit URL must not hold credentials; set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY");
    Matcher parts =
        Pattern.compile("([\\w.-]{3,255})((?:/[\\w.=-]+){0,32})/?(?:\\?(.*))?").matcher(text);
    require(
        parts.matches() && parts.group(2).length() <= 512 && !(parts.group(2) + "/").contains("./"),
        "an S3 URL is s3://bucket/prefix, with letters, digits and . _ = - between the slashes");
    URI endpoint = null;
    String region = null;
    for (String option : Objects.requireNonNullElse(parts.group(3), "").split("&", -1)) {
      if (option.startsWith("endpoint=")) {
        endpoint = HttpUrl.parse("the endpoint", unescape(option.substring("endpoint=".length())));
      } else if (option.matches("region=[\\w-]+")) {
        region = option.substring("region=".length());
      } else {
        require(option.isEmpty(), "an S3 URL takes only the options endpoint=URL and region=NAME");
      }
    }
    String prefix = (parts.group(2) + "/").substring(1);
    return new S3(parts.group(1), prefix, endpoint, region);
  }

  private static String unescape(String text) {
    require(!text.matches("(?s).*%(?!\\p{XDigit}{2}).*"), "write a % in a unit URL as %25");
    return URLDecoder.decode(text.replace("+", "%2B"), UTF_8);
  }

  private static void require(boolean holds, String message) {
    if (!holds) {
      throw new IllegalArgumentException(message);
    }
  }
}

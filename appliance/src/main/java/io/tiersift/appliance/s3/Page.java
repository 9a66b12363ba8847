package io.tiersift.appliance.s3;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.tiersift.appliance.http.ErrorCode;
import io.tiersift.appliance.http.Refusal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One page of a listing, in which keys that share a prefix up to the delimiter count once. */
final class Page<T> {
  private static final Comparator<String> ORDER =
      Comparator.comparing(key -> key.getBytes(UTF_8), Arrays::compareUnsigned);

  private final String prefix;
  private final String delimiter;
  private final String marker;
  private final int most;
  private final List<T> items = new ArrayList<>();
  private final List<String> prefixes = new ArrayList<>();
  private String last = "";
  private boolean truncated;

  Page(S3Request call, String marker, int most) throws Refusal {
    ErrorCode.InvalidArgument.throwUnless(
        call.head().parameter("encoding-type").matches("(url)?"), "encoding-type must be url.");
    prefix = call.head().parameter("prefix");
    delimiter = call.head().parameter("delimiter");
    this.marker = marker;
    this.most = most;
  }

  static boolean isAfter(String key, String other) {
    return ORDER.compare(key, other) > 0;
  }

  /**
   * Returns the common prefix that a key is grouped under, or null if the key is listed by itself.
   */
  @Nullable String groupOf(String key) {
    int at = delimiter.isEmpty() ? -1 : key.indexOf(delimiter, prefix.length());
    return at < 0 ? null : key.substring(0, at + delimiter.length());
  }

  /**
   * Adds the next item to the page, and returns false if the page is already full. Items must come
   * in order, starting after the marker.
   */
  boolean offer(String key, T item) {
    String group = groupOf(key);
    if (group != null && (group.equals(last) || !isAfter(group, marker))) {
      return true;
    }
    if (items.size() + prefixes.size() == most) {
      truncated = most > 0;
      return false;
    }
    last = group == null ? key : group;
    return group == null ? items.add(item) : prefixes.add(group);
  }

  List<T> items() {
    return items;
  }

  /** Returns the marker after which the next page starts, or null if this page is the last. */
  @Nullable String next() {
    return truncated ? last : null;
  }

  /** Adds the XML elements that every kind of listing has. */
  XmlWriter describe(S3Request call, XmlWriter xml) {
    xml.add("Prefix", call.listed(prefix))
        .add("Delimiter", delimiter.isEmpty() ? null : call.listed(delimiter))
        .add("EncodingType", call.head().query().get("encoding-type"))
        .add("IsTruncated", truncated);
    return xml;
  }

  XmlWriter addPrefixes(S3Request call, XmlWriter xml) {
    prefixes.forEach(group -> xml.open("CommonPrefixes").add("Prefix", call.listed(group)).close());
    return xml;
  }

  int size() {
    return items.size() + prefixes.size();
  }
}

package io.tiersift.appliance.s3;

import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.temporal.ChronoUnit;
import java.util.ArrayDeque;
import java.util.Deque;
import org.jspecify.annotations.Nullable;

/** Builds the XML of a response. All text is escaped. */
final class XmlWriter {
  private static final DateTimeFormatter TIME =
      DateTimeFormatter.ofPattern("uuuu-MM-dd'T'HH:mm:ss.SSS'Z'").withZone(ZoneOffset.UTC);

  private final StringBuilder out =
      new StringBuilder("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
  private final Deque<String> open = new ArrayDeque<>();

  XmlWriter(String root) {
    open(root, root.equals("Error") ? "" : " xmlns=\"http://s3.amazonaws.com/doc/2006-03-01/\"");
  }

  XmlWriter open(String name) {
    return open(name, "");
  }

  XmlWriter open(String name, String attributes) {
    out.append('<').append(name).append(attributes).append('>');
    open.push(name);
    return this;
  }

  XmlWriter close() {
    out.append("</").append(open.pop()).append('>');
    return this;
  }

  /**
   * Adds an element with a value, or nothing if the value is null. Times are cut to the second, as
   * they are in headers.
   */
  XmlWriter add(String name, @Nullable Object value) {
    if (value == null) {
      return this;
    }
    open(name);
    for (char c :
        (value instanceof Instant time
                ? TIME.format(time.truncatedTo(ChronoUnit.SECONDS))
                : value.toString())
            .toCharArray()) {
      switch (c) {
        case '&' -> out.append("&amp;");
        case '<' -> out.append("&lt;");
        case '>' -> out.append("&gt;");
        case '"' -> out.append("&quot;");
        default ->
            out.append(
                c < ' ' || c >= 0xFFFE ? "&#x" + Integer.toHexString(c) + ";" : String.valueOf(c));
      }
    }
    return close();
  }

  /** Writes a time with its milliseconds, as a lock's end needs. */
  static String exactTime(Instant time) {
    return TIME.format(time);
  }

  /** Adds an element of a request, with all that it holds. */
  XmlWriter add(XmlElement element) {
    if (element.children().isEmpty()) {
      return add(element.name(), element.text());
    }
    open(element.name());
    element.children().forEach(this::add);
    return close();
  }

  /** Adds an element that names the owner, which is the same for every bucket and object. */
  XmlWriter owner(String element) {
    return open(element).add("ID", "tiersift").add("DisplayName", "tiersift").close();
  }

  String finish() {
    while (!open.isEmpty()) {
      close();
    }
    return out.toString();
  }
}

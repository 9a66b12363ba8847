package io.tiersift.appliance.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.net.URLEncoder;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.Map;

/** Encodes and decodes percent-encoding by S3's rules. */
public final class PercentEncoding {
  private PercentEncoding() {}

  public static String encode(String text) {
    return URLEncoder.encode(text, UTF_8)
        .replace("+", "%20")
        .replace("*", "%2A")
        .replace("%7E", "~");
  }

  public static String encodePath(String text) {
    return encode(text).replace("%2F", "/");
  }

  /** Decodes percent-encoded UTF-8. Each character of the input is one byte of the request. */
  public static String decode(String raw) throws Refusal {
    ByteBuffer bytes = ByteBuffer.allocate(raw.length());
    try {
      for (int at = 0; at < raw.length(); at += raw.charAt(at) == '%' ? 3 : 1) {
        bytes.put(
            (byte)
                (raw.charAt(at) == '%'
                    ? HexFormat.fromHexDigits(raw, at + 1, at + 3)
                    : raw.charAt(at)));
      }
      return UTF_8.newDecoder().decode(bytes.flip()).toString();
    } catch (CharacterCodingException | IndexOutOfBoundsException | IllegalArgumentException e) {
      throw ErrorCode.InvalidURI.because("The request is not percent-encoded UTF-8.");
    }
  }

  /**
   * Decodes a query string such as {@code a=1&b}, keeping its order. A name may appear only once.
   */
  public static Map<String, String> decodePairs(String raw) throws Refusal {
    Map<String, String> pairs = new LinkedHashMap<>();
    for (String pair : raw.replace('+', ' ').split("&", -1)) {
      String[] sides = pair.split("=", 2);
      if (!pair.isEmpty()
          && pairs.put(decode(sides[0]), sides.length > 1 ? decode(sides[1]) : "") != null) {
        throw ErrorCode.InvalidArgument.because("A parameter is given twice.");
      }
    }
    return pairs;
  }

  /** Encodes one pair of a query string. */
  public static String encodePair(String name, String value) {
    return encode(name) + "=" + encode(value);
  }
}

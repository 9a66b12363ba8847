package io.tiersift.appliance.s3;

import io.tiersift.appliance.http.ErrorCode;
import io.tiersift.appliance.http.PercentEncoding;
import io.tiersift.appliance.http.Refusal;
import io.tiersift.appliance.http.RequestHead;
import io.tiersift.appliance.jobs.Lifecycle;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * What S3 keeps beside an object's bytes, as the engine's attributes. Most are named as their
 * headers are.
 */
final class Metadata {
  static final List<String> CONTENT_HEADERS =
      List.of(
          "content-type",
          "content-encoding",
          "content-language",
          "content-disposition",
          "cache-control",
          "expires");
  static final String USER_PREFIX = "x-amz-meta-";

  static final String TAGS = Lifecycle.TAGS_ATTRIBUTE;

  private static final int MAX_USER_BYTES = 2048;
  private static final int MAX_TAGS = 10;
  private static final Pattern UNSUPPORTED =
      Pattern.compile(
          "x-amz-(grant-.*|object-lock-(?!mode$|retain-until-date$|legal-hold$).*|website-redirect-location|write-offset-bytes|(copy-source-)?server-side-encryption-.*|checksum-(?!crc32c?$|crc64nvme$|sha1$|sha256$|type$|mode$|algorithm$).*)");

  private Metadata() {}

  /** Refuses a request with a header that asks for an unsupported feature. */
  static void requireSupported(RequestHead head) throws Refusal {
    for (Map.Entry<String, String> header : head.headers().entrySet()) {
      boolean supported =
          switch (header.getKey()) {
            case "x-amz-acl" -> header.getValue().matches("private|bucket-owner-full-control|");
            case "x-amz-server-side-encryption" -> header.getValue().equals("AES256");
            case "x-amz-bucket-object-lock-enabled" -> header.getValue().matches("(?i)true|false");
            default -> !UNSUPPORTED.matcher(header.getKey()).matches();
          };
      ErrorCode.NotImplemented.throwUnless(
          supported,
          "The header " + header.getKey() + " is not supported, or not with that value.");
    }
  }

  static boolean isHeader(String attribute) {
    return CONTENT_HEADERS.contains(attribute) || attribute.startsWith(USER_PREFIX);
  }

  static Map<String, String> of(S3Request call) throws Refusal {
    Map<String, String> attributes = new HashMap<>(call.head().headers());
    attributes.keySet().removeIf(name -> !isHeader(name));
    attributes.computeIfPresent(
        "content-encoding",
        (_, encodings) -> {
          String rest =
              Arrays.stream(encodings.split(","))
                  .filter(encoding -> !encoding.strip().equals("aws-chunked"))
                  .collect(Collectors.joining(","))
                  .strip();
          return rest.isEmpty() ? null : rest;
        });
    int userBytes =
        attributes.entrySet().stream()
            .filter(attribute -> attribute.getKey().startsWith(USER_PREFIX))
            .mapToInt(
                attribute ->
                    attribute.getKey().length()
                        - USER_PREFIX.length()
                        + attribute.getValue().length())
            .sum();
    ErrorCode.MetadataTooLarge.throwUnless(
        userBytes <= MAX_USER_BYTES, "User metadata has at most " + MAX_USER_BYTES + " bytes.");
    return withTags(
        attributes,
        PercentEncoding.decodePairs(call.head().headers().getOrDefault("x-amz-tagging", "")));
  }

  static Map<String, String> tagsOf(Map<String, String> attributes) throws Refusal {
    return PercentEncoding.decodePairs(attributes.getOrDefault(TAGS, ""));
  }

  static Map<String, String> withTags(Map<String, String> attributes, Map<String, String> tags)
      throws Refusal {
    Tags.requireValid(tags, MAX_TAGS);
    return with(
        attributes,
        TAGS,
        tags.isEmpty()
            ? null
            : tags.entrySet().stream()
                .map(tag -> PercentEncoding.encodePair(tag.getKey(), tag.getValue()))
                .collect(Collectors.joining("&")));
  }

  /** Returns a copy of the attributes with one of them set, or removed if the value is null. */
  static Map<String, String> with(
      Map<String, String> attributes, String name, @Nullable String value) {
    Map<String, String> changed = new HashMap<>(attributes);
    changed.compute(name, (_, _) -> value);
    return changed;
  }
}

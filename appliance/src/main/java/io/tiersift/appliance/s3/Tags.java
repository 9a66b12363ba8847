package io.tiersift.appliance.s3;

import io.tiersift.appliance.http.ErrorCode;
import io.tiersift.appliance.http.Refusal;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Reads and writes the tags of objects, buckets and lifecycle rules. */
final class Tags {
  private Tags() {}

  /** Reads the {@code Tag} children of some elements. */
  static Map<String, String> in(List<XmlElement> sets) throws Refusal {
    Map<String, String> tags = new LinkedHashMap<>();
    for (XmlElement set : sets) {
      for (XmlElement tag : set.all("Tag")) {
        ErrorCode.InvalidTag.throwUnless(
            tags.put(tag.get("Key"), tag.get("Value")) == null, "A tag is given twice.");
      }
    }
    return tags;
  }

  static void requireValid(Map<String, String> tags, int most) throws Refusal {
    ErrorCode.InvalidTag.throwUnless(
        tags.size() <= most
            && tags.entrySet().stream()
                .allMatch(
                    tag ->
                        !tag.getKey().isEmpty()
                            && tag.getKey().length() <= 128
                            && tag.getValue().length() <= 256),
        "There can be "
            + most
            + " tags, with keys of 1 to 128 characters and values of up to 256.");
  }

  static XmlWriter toXml(Map<String, String> tags) {
    XmlWriter xml = new XmlWriter("Tagging").open("TagSet");
    tags.forEach((key, value) -> xml.open("Tag").add("Key", key).add("Value", value).close());
    return xml;
  }
}

package io.tiersift.appliance.s3;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.tiersift.appliance.http.ErrorCode;
import io.tiersift.appliance.http.Refusal;
import java.io.StringReader;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import javax.xml.stream.XMLInputFactory;
import javax.xml.stream.XMLStreamConstants;
import javax.xml.stream.XMLStreamException;
import javax.xml.stream.XMLStreamReader;
import org.jspecify.annotations.Nullable;

/** An element of a request's XML. */
record XmlElement(String name, String text, List<XmlElement> children) {
  static final int MAX_BYTES = 3 << 20;
  private static final int MAX_DEPTH = 8;
  private static final int MAX_ELEMENTS = 50_000;

  /**
   * Parses a document whose root element must be named {@code root}. It refuses a DOCTYPE, and so
   * any entity that one could declare.
   */
  static XmlElement parse(byte[] xml, String root) throws Refusal {
    XMLInputFactory factory = XMLInputFactory.newDefaultFactory();
    factory.setProperty(XMLInputFactory.SUPPORT_DTD, false);
    factory.setProperty(XMLInputFactory.IS_SUPPORTING_EXTERNAL_ENTITIES, false);
    try {
      String text =
          UTF_8.newDecoder().decode(ByteBuffer.wrap(xml)).toString().replaceFirst("^\uFEFF", "");
      ErrorCode.MalformedXML.throwUnless(
          !text.contains("<!DOCTYPE"), "The XML must have no DOCTYPE.");
      XMLStreamReader in = factory.createXMLStreamReader(new StringReader(text));
      in.nextTag();
      XmlElement element = read(in, 1, new AtomicInteger());
      while (in.hasNext()) {
        in.next();
      }
      ErrorCode.MalformedXML.throwUnless(
          element.name.equals(root), "The root element must be " + root + ".");
      return element;
    } catch (XMLStreamException | CharacterCodingException e) {
      throw ErrorCode.MalformedXML.because("The body is not well-formed XML in UTF-8.");
    }
  }

  private static XmlElement read(XMLStreamReader in, int depth, AtomicInteger elements)
      throws XMLStreamException, Refusal {
    ErrorCode.MalformedXML.throwUnless(
        depth <= MAX_DEPTH && elements.incrementAndGet() <= MAX_ELEMENTS,
        "The XML is too deep, or has too many elements.");
    String name = in.getLocalName();
    StringBuilder text = new StringBuilder();
    List<XmlElement> children = new ArrayList<>();
    while (in.next() != XMLStreamConstants.END_ELEMENT) {
      if (in.isStartElement()) {
        children.add(read(in, depth + 1, elements));
      } else if (in.isCharacters()) {
        text.append(in.getText());
      }
    }
    return new XmlElement(name, text.toString(), children);
  }

  List<XmlElement> all(String child) {
    return children.stream().filter(element -> element.name.equals(child)).toList();
  }

  @Nullable XmlElement atMostOne(String child) throws Refusal {
    List<XmlElement> found = all(child);
    ErrorCode.MalformedXML.throwUnless(found.size() <= 1, name + " has one " + child + " at most.");
    return found.isEmpty() ? null : found.getFirst();
  }

  XmlElement one(String child) throws Refusal {
    XmlElement found = atMostOne(child);
    if (found == null) {
      throw ErrorCode.MalformedXML.because(name + " needs " + child + ".");
    }
    return found;
  }

  /** Reads a time in ISO 8601, with a year of four digits, to the millisecond. */
  static Instant time(String text, ErrorCode ifWrong) throws Refusal {
    try {
      if (text.strip().matches("[0-9]{4}-.*")) {
        return OffsetDateTime.parse(text.strip()).toInstant().truncatedTo(ChronoUnit.MILLIS);
      }
    } catch (DateTimeException e) {
      // Refused below.
    }
    throw ifWrong.because("A time must be in ISO 8601, such as 2030-01-31T00:00:00Z.");
  }

  @Nullable String find(String child) {
    return children.stream()
        .filter(element -> element.name.equals(child))
        .findFirst()
        .map(XmlElement::text)
        .orElse(null);
  }

  String get(String child) throws Refusal {
    String value = find(child);
    if (value == null) {
      throw ErrorCode.MalformedXML.because(name + " needs " + child + ".");
    }
    return value;
  }

  int number(String child) throws Refusal {
    ErrorCode.MalformedXML.throwUnless(
        get(child).strip().matches("[0-9]{1,9}"), child + " must be a whole number.");
    return Integer.parseInt(get(child).strip());
  }

  /**
   * Returns this element, or throws if it has a child other than the known ones. Ignoring part of a
   * rule could make it delete more than was meant.
   */
  XmlElement only(String... known) throws Refusal {
    for (XmlElement child : children) {
      ErrorCode.NotImplemented.throwUnless(
          List.of(known).contains(child.name), child.name + " in " + name + " is not supported.");
    }
    return this;
  }
}

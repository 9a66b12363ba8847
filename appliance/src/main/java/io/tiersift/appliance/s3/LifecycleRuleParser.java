package io.tiersift.appliance.s3;

import io.tiersift.appliance.http.ErrorCode;
import io.tiersift.appliance.http.Refusal;
import io.tiersift.appliance.http.RequestHead;
import io.tiersift.appliance.jobs.Lifecycle;
import io.tiersift.engine.Store;
import io.tiersift.io.task.IoFunction;
import java.io.IOException;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Reads one lifecycle rule. It refuses whatever it does not know or finds twice, since ignoring
 * part of a rule could make it delete more than was meant.
 */
record LifecycleRuleParser(XmlElement rule, IoFunction<String, String> tierOfClass) {
  private static final int MAX_NEWER_KEPT = 100;
  private static final String LARGER = "ObjectSizeGreaterThan";
  private static final String SMALLER = "ObjectSizeLessThan";
  private static final String MARKERS = "ExpiredObjectDeleteMarker";
  private static final String NEWER = "NewerNoncurrentVersions";
  private static final XmlElement EMPTY = new XmlElement("", "", List.of());

  Lifecycle.Rule parse(String defaultId) throws IOException {
    rule.only(
        "ID",
        "Prefix",
        "Filter",
        "Status",
        "Transition",
        "Expiration",
        "NoncurrentVersionTransition",
        "NoncurrentVersionExpiration",
        "AbortIncompleteMultipartUpload");
    String status = rule.one("Status").text();
    ErrorCode.MalformedXML.throwUnless(
        status.matches("Enabled|Disabled"), "Status must be Enabled or Disabled.");
    XmlElement conditions = conditions();
    Lifecycle.Filter filter = filterOf(conditions);
    XmlElement expiration = expiration();
    Integer abortDays = abortDays();
    List<Lifecycle.Transition> transitions = transitions();
    List<Lifecycle.OldVersionAction> oldVersions = oldVersionActions();
    ErrorCode.InvalidRequest.throwUnless(
        filter.equals(Lifecycle.Filter.NONE)
            || (abortDays == null && expiration.find(MARKERS) == null),
        "A rule for delete markers or for uploads cannot select by tags or sizes.");
    ErrorCode.InvalidRequest.throwUnless(
        !transitions.isEmpty()
            || !oldVersions.isEmpty()
            || !expiration.equals(EMPTY)
            || abortDays != null,
        "A rule needs an action.");
    return new Lifecycle.Rule(
        Objects.requireNonNullElse(rule.find("ID"), defaultId),
        prefixOf(conditions),
        status.equals("Enabled"),
        transitions,
        expiration.find("Days") == null ? null : Integer.valueOf(positive(expiration, "Days")),
        abortDays,
        dateIn(expiration),
        "true".equals(expiration.find(MARKERS)),
        oldVersions,
        filter);
  }

  /** Returns the element whose children are the filter's conditions. */
  private XmlElement conditions() throws Refusal {
    XmlElement filter = rule.atMostOne("Filter");
    if (filter == null) {
      return EMPTY;
    }
    ErrorCode.MalformedXML.throwUnless(
        filter.only("Prefix", "Tag", LARGER, SMALLER, "And").children().size() <= 1,
        "A filter has one condition. Join several with And.");
    XmlElement and = filter.atMostOne("And");
    return and == null ? filter : and.only("Prefix", "Tag", LARGER, SMALLER);
  }

  private String prefixOf(XmlElement conditions) throws Refusal {
    List<XmlElement> prefixes = new ArrayList<>(rule.all("Prefix"));
    prefixes.addAll(conditions.all("Prefix"));
    ErrorCode.MalformedXML.throwUnless(prefixes.size() <= 1, "A rule has one prefix.");
    return prefixes.isEmpty() ? "" : prefixes.getFirst().only().text();
  }

  private static Lifecycle.Filter filterOf(XmlElement conditions) throws Refusal {
    Long larger = sizeIn(conditions.atMostOne(LARGER));
    Long smaller = sizeIn(conditions.atMostOne(SMALLER));
    ErrorCode.InvalidRequest.throwUnless(
        larger == null || smaller == null || larger < smaller,
        LARGER + " must be less than " + SMALLER + ".");
    return new Lifecycle.Filter(Tags.in(List.of(conditions)), larger, smaller);
  }

  private static @Nullable Long sizeIn(@Nullable XmlElement size) throws Refusal {
    return size == null
        ? null
        : Long.valueOf(RequestHead.numberIn(size.text().strip(), size.name()));
  }

  private XmlElement expiration() throws Refusal {
    XmlElement expiration = rule.atMostOne("Expiration");
    if (expiration == null) {
      return EMPTY;
    }
    String markers = expiration.only("Days", "Date", MARKERS).find(MARKERS);
    ErrorCode.MalformedXML.throwUnless(
        markers == null || markers.matches("true|false"), MARKERS + " is true or false.");
    // Some clients always send the default, false.
    int choices = expiration.children().size() - ("false".equals(markers) ? 1 : 0);
    ErrorCode.MalformedXML.throwUnless(
        !expiration.children().isEmpty() && choices <= 1,
        "An expiration has one of Days, Date and " + MARKERS + ".");
    return expiration;
  }

  private @Nullable Integer abortDays() throws Refusal {
    XmlElement abort = rule.atMostOne("AbortIncompleteMultipartUpload");
    return abort == null
        ? null
        : Integer.valueOf(positive(abort.only("DaysAfterInitiation"), "DaysAfterInitiation"));
  }

  private List<Lifecycle.Transition> transitions() throws IOException {
    List<Lifecycle.Transition> transitions = new ArrayList<>();
    for (XmlElement to : rule.all("Transition")) {
      Instant date = dateIn(to.only("Days", "Date", "StorageClass"));
      ErrorCode.MalformedXML.throwUnless(
          (date == null) != (to.atMostOne("Days") == null),
          "A transition has either Days or a Date.");
      transitions.add(
          new Lifecycle.Transition(date == null ? to.number("Days") : 0, unitOf(to), date));
    }
    return transitions;
  }

  private List<Lifecycle.OldVersionAction> oldVersionActions() throws IOException {
    List<Lifecycle.OldVersionAction> actions = new ArrayList<>();
    for (XmlElement to : rule.all("NoncurrentVersionTransition")) {
      to.only("NoncurrentDays", NEWER, "StorageClass");
      actions.add(
          new Lifecycle.OldVersionAction(to.number("NoncurrentDays"), newerKept(to), unitOf(to)));
    }
    XmlElement expiry = rule.atMostOne("NoncurrentVersionExpiration");
    if (expiry != null) {
      expiry.only("NoncurrentDays", NEWER);
      actions.add(
          new Lifecycle.OldVersionAction(
              positive(expiry, "NoncurrentDays"), newerKept(expiry), null));
    }
    return actions;
  }

  private static int newerKept(XmlElement action) throws Refusal {
    int count = action.atMostOne(NEWER) == null ? 0 : positive(action, NEWER);
    ErrorCode.InvalidArgument.throwUnless(
        count <= MAX_NEWER_KEPT, NEWER + " is " + MAX_NEWER_KEPT + " at most.");
    return count;
  }

  private String unitOf(XmlElement transition) throws IOException {
    String unit = tierOfClass.apply(transition.one("StorageClass").text());
    ErrorCode.InvalidStorageClass.throwUnless(
        !unit.equals(Store.ACTIVE_TIER), "A transition goes to a unit.");
    return unit;
  }

  private static @Nullable Instant dateIn(XmlElement action) throws Refusal {
    XmlElement given = action.atMostOne("Date");
    if (given == null) {
      return null;
    }
    Instant date = XmlElement.time(given.text(), ErrorCode.MalformedXML);
    ErrorCode.InvalidArgument.throwUnless(
        date.equals(date.truncatedTo(ChronoUnit.DAYS)), "A Date must be at midnight, UTC.");
    return date;
  }

  private static int positive(XmlElement action, String field) throws Refusal {
    var _ = action.one(field);
    int number = action.number(field);
    ErrorCode.InvalidArgument.throwUnless(
        number > 0, field + " in " + action.name() + " must be 1 or more.");
    return number;
  }
}

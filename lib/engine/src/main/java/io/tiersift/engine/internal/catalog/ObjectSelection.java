package io.tiersift.engine.internal.catalog;

import io.tiersift.api.engine.Names;
import io.tiersift.api.engine.ObjectId;
import io.tiersift.engine.StoreException;
import io.tiersift.io.task.IoConsumer;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The objects with some names and under some prefixes. They are read from the catalog when they are
 * needed.
 */
public final class ObjectSelection {
  /** Which versions of each name are meant. */
  public enum Scope {
    CURRENT,
    OLD,
    ALL;

    boolean covers(ObjectRecord object) {
      return !object.isDeleteMarker()
          && (this == ALL || object.version().isCurrent() == (this == CURRENT));
    }
  }

  /** A name, or the start of names. */
  record Term(String text, boolean isPrefix) {}

  private static final int NONE = Integer.MAX_VALUE;

  private final Catalog catalog;
  private final List<Term> terms;
  private final Scope scope;
  private final @Nullable String onlyTier;
  private final Map<Term, Integer> places = new HashMap<>();
  private final int[] prefixLengths;

  private ObjectSelection(
      Catalog catalog, List<Term> terms, Scope scope, @Nullable String onlyTier) {
    this.onlyTier = onlyTier;
    this.scope = scope;
    this.catalog = catalog;
    this.terms = terms.stream().distinct().toList();
    this.terms.forEach(term -> places.put(term, places.size()));
    prefixLengths =
        terms.stream()
            .filter(Term::isPrefix)
            .mapToInt(term -> term.text().length())
            .distinct()
            .toArray();
  }

  /**
   * Selects objects by name. A name that ends in a slash is a prefix, and with {@code anyPrefix} so
   * is one that no object has. Throws for one that matches nothing. Deleted objects match only
   * where old versions are meant.
   */
  public static ObjectSelection of(
      Catalog catalog, List<String> names, boolean anyPrefix, Scope scope) throws IOException {
    List<Term> terms = new ArrayList<>();
    try (CatalogSnapshot now = catalog.snapshot()) {
      for (String name : names) {
        VersionStack stack = new VersionStack(now, name);
        boolean exists = (scope == Scope.CURRENT ? stack.current() : stack.newest()) != null;
        boolean isPrefix = name.endsWith("/") || (anyPrefix && !name.isEmpty() && !exists);
        if (!isPrefix && !exists) {
          throw stack.missing(ObjectId.parse(name));
        }
        if (isPrefix
            && now.objects(name, "", 1).isEmpty()
            && (scope == Scope.CURRENT
                || now.entries(EntryNames.historyUnder(name), "", 1).isEmpty())) {
          throw new StoreException(
              StoreException.Kind.NOT_FOUND,
              "there is no object named " + name + ", or starting so; ls lists them");
        }
        terms.add(new Term(name, isPrefix));
      }
    }
    return new ObjectSelection(catalog, terms, scope, null);
  }

  public static ObjectSelection oldVersionsIn(Catalog catalog, String tier) {
    return new ObjectSelection(catalog, List.of(new Term("", true)), Scope.OLD, tier);
  }

  /** Returns the names that are not prefixes. */
  public List<String> names() {
    return terms.stream().filter(term -> !term.isPrefix()).map(Term::text).toList();
  }

  public boolean contains(ObjectRecord object) {
    return isMeant(object) && placeOf(object.name()) != NONE;
  }

  private boolean isMeant(ObjectRecord object) {
    return scope.covers(object) && (onlyTier == null || onlyTier.equals(object.tier()));
  }

  /** Returns the order in which the user has named the objects. */
  public Comparator<ObjectRecord> order() {
    return Comparator.<ObjectRecord>comparingInt(object -> placeOf(object.name()))
        .thenComparing(ObjectRecord::entry, Names.ORDER);
  }

  /** Returns the place of the first term that matches a name. */
  private int placeOf(String name) {
    int place = places.getOrDefault(new Term(name, false), NONE);
    for (int length : prefixLengths) {
      if (length <= name.length()) {
        place =
            Math.min(place, places.getOrDefault(new Term(name.substring(0, length), true), NONE));
      }
    }
    return place;
  }

  /** Visits each object once, as they all are at one instant. */
  public void forEach(IoConsumer<ObjectRecord> visitor) throws IOException {
    try (CatalogSnapshot now = catalog.snapshot()) {
      for (Term term : terms) {
        IoConsumer<ObjectRecord> once =
            object -> {
              if (isMeant(object) && terms.get(placeOf(object.name())).equals(term)) {
                visitor.accept(object);
              }
            };
        ObjectRecord named = term.isPrefix() ? null : now.at(term.text());
        if (scope != Scope.OLD && term.isPrefix()) {
          now.forEachEntryUnder(term.text(), once);
        } else if (named != null) {
          once.accept(named);
        }
        if (scope != Scope.CURRENT) {
          String name = term.text();
          now.forEachEntryUnder(
              term.isPrefix() ? EntryNames.historyUnder(name) : EntryNames.historyOf(name), once);
        }
      }
    }
  }
}

package io.tiersift.engine.internal.catalog;

import io.tiersift.api.engine.Names;
import io.tiersift.io.task.IoConsumer;
import java.io.IOException;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * The objects with some names and under some prefixes. They are read from the catalog when they are
 * needed.
 */
public final class ObjectSelection {
  /** A name, or the start of names. */
  record Term(String text, boolean isPrefix) {}

  private static final int NONE = Integer.MAX_VALUE;

  private final Catalog catalog;
  private final List<Term> terms;
  private final Map<Term, Integer> places = new HashMap<>();
  private final int[] prefixLengths;

  ObjectSelection(Catalog catalog, List<Term> terms) {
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

  /** Returns the names that are not prefixes. */
  public List<String> names() {
    return terms.stream().filter(term -> !term.isPrefix()).map(Term::text).toList();
  }

  public boolean contains(String name) {
    return placeOf(name) != NONE;
  }

  /** Returns the order in which the user has named the objects. */
  public Comparator<ObjectRecord> order() {
    return Comparator.<ObjectRecord>comparingInt(object -> placeOf(object.name()))
        .thenComparing(ObjectRecord::name, Names.ORDER);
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
              if (terms.get(placeOf(object.name())).equals(term)) {
                visitor.accept(object);
              }
            };
        ObjectRecord named = term.isPrefix() ? null : now.find(term.text());
        if (term.isPrefix()) {
          now.forEachObjectUnder(term.text(), once);
        } else if (named != null) {
          once.accept(named);
        }
      }
    }
  }
}

package io.tiersift.files.browse;

import static java.util.Objects.requireNonNull;

import io.tiersift.files.posix.Name;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.NavigableMap;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Some paths of an archive, with all that lies below them. For one thread. */
public final class Selection {
  private static final Pattern ESCAPE =
      Pattern.compile("\\\\(x\\p{XDigit}{2}|u\\p{XDigit}{4}|n|\\\\)");

  // Each selected path, with the typed texts that may mean it.
  private final NavigableMap<Name, List<String>> paths = new TreeMap<>();
  private final Set<Name> above = new HashSet<>();
  private final Set<String> unmatched = new LinkedHashSet<>();

  private Selection() {}

  /**
   * Selects the paths that a user typed, or everything if there are none. Each path is taken both
   * literally and with the escapes that a listing shows, such as {@code \n}, decoded.
   */
  public static Selection ofTyped(List<String> typed) {
    Selection selection = new Selection();
    for (String text : typed.isEmpty() ? List.of("") : typed) {
      selection.add(Name.of(text), text);
      selection.add(unescaped(text), text);
    }
    selection.unmatched.retainAll(typed);
    return selection;
  }

  public static Selection of(Collection<Name> names) {
    Selection selection = new Selection();
    names.forEach(name -> selection.add(name, name.toString()));
    return selection;
  }

  private static Name unescaped(String text) {
    return new Name(
        ESCAPE
            .matcher(Name.of(text).bytes())
            .replaceAll(
                escape -> {
                  String code = escape.group(1);
                  return Matcher.quoteReplacement(
                      switch (code.charAt(0)) {
                        case 'x' -> Character.toString(HexFormat.fromHexDigits(code.substring(1)));
                        case 'u' ->
                            Name.of(Character.toString(HexFormat.fromHexDigits(code.substring(1))))
                                .bytes();
                        case 'n' -> "\n";
                        default -> "\\";
                      });
                }));
  }

  private void add(Name name, String text) {
    Name path = name.normalized();
    paths.computeIfAbsent(path, _ -> new ArrayList<>()).add(text);
    unmatched.add(text);
    for (Name folder = path; !folder.isRoot(); folder = folder.parent()) {
      above.add(folder.parent());
    }
  }

  public boolean covers(Name name) {
    return paths.containsKey(Name.ROOT) || (!name.isRoot() && pathOver(name) != null);
  }

  private @Nullable Name pathOver(Name name) {
    Name path = name;
    while (!paths.containsKey(path)) {
      if (path.isRoot()) {
        return null;
      }
      path = path.parent();
    }
    return path;
  }

  /**
   * Whether a name is selected, as in {@link #covers}. It also marks the paths that select it as
   * matched.
   */
  boolean match(Name name) {
    for (Name path = unmatched.isEmpty() ? null : pathOver(name);
        path != null;
        path = path.isRoot() ? null : pathOver(path.parent())) {
      requireNonNull(paths.get(path)).forEach(unmatched::remove);
    }
    return covers(name);
  }

  boolean leadsTo(Name folder) {
    return above.contains(folder);
  }

  /**
   * Returns the names that a search must find: the selected paths and the folders above them, in
   * order.
   */
  SortedSet<Name> stops() {
    SortedSet<Name> stops = new TreeSet<>(above);
    stops.addAll(paths.keySet());
    return stops;
  }

  /** The typed paths that no entry so far has matched. */
  public List<String> unmatched() {
    return List.copyOf(unmatched);
  }
}

package io.tiersift.bench;

import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Draws line charts as SVG, two in a row, with their vertical axes starting at zero. */
final class Plot {
  private static final int WIDTH = 420;
  private static final int HEIGHT = 240;
  private static final int LEFT = 56;
  private static final int TOP = 36;
  private static final int INNER_WIDTH = 300;
  private static final int INNER_HEIGHT = 160;
  private static final List<String> STROKES =
      List.of("stroke='#0b62a4'", "stroke='#c2570c' stroke-dasharray='6 3'");

  private final String stepName;
  private final StringBuilder charts = new StringBuilder();
  private int count;

  Plot(String stepName) {
    this.stepName = stepName;
  }

  /** Adds a chart of two lines, each of which has a value for each step. */
  void add(String title, Map<String, double[]> lines) {
    double most = lines.values().stream().flatMapToDouble(Arrays::stream).max().orElseThrow();
    double decade = Math.pow(10, Math.floor(Math.log10(Math.max(1, most))));
    double top = Math.ceil(most / decade) * decade;
    draw("<g transform='translate(%d %d)'>", count % 2 * WIDTH + LEFT, count / 2 * HEIGHT + TOP);
    draw("<text y='-16' font-weight='bold'>%s</text>", title);
    for (int line = 0; line <= 2; line++) {
      int y = INNER_HEIGHT - line * INNER_HEIGHT / 2;
      draw(
          "<path d='M0 %dh%d' stroke='#ddd'/><text x='-8' y='%d' text-anchor='end'>%s</text>",
          y, INNER_WIDTH, y + 4, Figures.decimal(top * line / 2, top < 10 ? 1 : 0));
    }
    int index = 0;
    for (Map.Entry<String, double[]> line : lines.entrySet()) {
      double[] values = line.getValue();
      String points =
          IntStream.range(0, values.length)
              .mapToObj(
                  step ->
                      step * INNER_WIDTH / Math.max(1, values.length - 1)
                          + ","
                          + Math.round(INNER_HEIGHT * (1 - values[step] / top)))
              .collect(Collectors.joining(" "));
      draw("<polyline points='%s' fill='none' stroke-width='2' %s/>", points, STROKES.get(index));
      draw(
          "<path d='M%d %dh24' stroke-width='2' %s/><text x='%d' y='%d'>%s</text>",
          140 + 80 * index,
          INNER_HEIGHT + 20,
          STROKES.get(index),
          168 + 80 * index,
          INNER_HEIGHT + 24,
          line.getKey());
      if (index++ == 0) {
        draw("<text y='%d'>%s 1 to %d</text>", INNER_HEIGHT + 24, stepName, values.length);
      }
    }
    draw("</g>");
    count++;
  }

  String toSvg() {
    return "<svg xmlns='http://www.w3.org/2000/svg' width='%d' height='%d' font-family='sans-serif' font-size='12'>\n<rect width='100%%' height='100%%' fill='white'/>\n%s</svg>\n"
        .formatted(2 * WIDTH, Math.ceilDiv(count, 2) * HEIGHT, charts);
  }

  @com.google.errorprone.annotations.FormatMethod
  private void draw(String format, Object... values) {
    charts.append(String.format(Locale.ROOT, format, values)).append('\n');
  }
}

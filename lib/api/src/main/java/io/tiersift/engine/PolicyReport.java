package io.tiersift.engine;

import java.util.List;

/**
 * What applying policies did, in objects.
 *
 * @param locked those that are due to expire, and that a retention lock keeps
 * @param failures a sentence for each move that failed; the other policies were still applied
 */
public record PolicyReport(long expired, long moved, long locked, List<String> failures) {}

/** Benchmarks. Each prints a Markdown table, and fails if a result that it timed was wrong. */
@NullMarked
package io.tiersift.bench;

import org.jspecify.annotations.NullMarked;

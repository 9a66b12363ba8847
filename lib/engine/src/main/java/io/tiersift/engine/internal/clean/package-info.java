/**
 * Garbage collection of a domain: mark, plan, copy forward, commit, delete. The plan is a plain
 * value. It is carried out in batches, each of which commits by itself, so a stopped clean keeps
 * what it finished. Start at {@link io.tiersift.engine.internal.clean.Clean}.
 */
@NullMarked
package io.tiersift.engine.internal.clean;

import org.jspecify.annotations.NullMarked;

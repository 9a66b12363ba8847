/**
 * Cleans one tier: mark, plan, copy forward, commit, delete. Start at {@link
 * io.tiersift.engine.internal.gc.clean.Clean}. The plan is a plain value, which a dry run only
 * reports. It is carried out in batches, each of which commits by itself, so a stopped clean keeps
 * what it has finished.
 */
@NullMarked
package io.tiersift.engine.internal.gc.clean;

import org.jspecify.annotations.NullMarked;

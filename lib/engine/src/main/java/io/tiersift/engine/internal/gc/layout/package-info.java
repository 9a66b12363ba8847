/**
 * Finds out which backups own some chunks, so that those that are read and die together can lie
 * together, after Liu and others, "Garbage Collection Does Not Only Collect Garbage" (EuroSys
 * 2025).
 *
 * <p>Where the paper has a set of owners, this has only the newest and the oldest, which takes 32
 * bits however many backups there are. All of it is a hint: a wrong or missing answer costs speed
 * or space, never a chunk. So it takes no lock, and passes over damage.
 */
@NullMarked
package io.tiersift.engine.internal.gc.layout;

import org.jspecify.annotations.NullMarked;

/**
 * The inside of the engine, which may change in any release. It has six subjects, and each uses
 * only those before it:
 *
 * <ol>
 *   <li>{@code catalog}: names, settings and lists of containers, kept in a database and a log
 *   <li>{@code chunks}: one tier's containers, index and holds
 *   <li>{@code objects}: writing and reading objects
 *   <li>{@code gc}: finding garbage, and cleaning it away
 *   <li>{@code tiering}: units, moves, policies and recovery
 *   <li>{@code integrity}: checks, the scrub and mending
 * </ol>
 *
 * <p>Below them, {@code env} is all that the engine takes from outside. Above them, {@code store}
 * opens a directory and puts the subjects together.
 */
@NullMarked
package io.tiersift.engine.internal;

import org.jspecify.annotations.NullMarked;

/** Turns a tree, or a range of one, back into a stream. */
@NullMarked
package io.tiersift.engine.internal.read;

import org.jspecify.annotations.NullMarked;

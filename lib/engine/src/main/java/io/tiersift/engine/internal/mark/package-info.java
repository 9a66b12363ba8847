/** Finds out which chunks of a domain are live, and what that leaves of each container. */
@NullMarked
package io.tiersift.engine.internal.mark;

import org.jspecify.annotations.NullMarked;

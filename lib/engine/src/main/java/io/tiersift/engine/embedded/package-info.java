/**
 * The entry points through which Tiersift's other modules start the engine. They are not promised
 * to other programs, which use {@link io.tiersift.engine.Stores}.
 */
@NullMarked
package io.tiersift.engine.embedded;

import org.jspecify.annotations.NullMarked;

/**
 * The interface between the engine and Tiersift's other modules. Start at {@link
 * io.tiersift.api.engine.Engine}. Nothing here is promised to other programs, which use {@link
 * io.tiersift.engine.Store}.
 */
@NullMarked
package io.tiersift.api.engine;

import org.jspecify.annotations.NullMarked;

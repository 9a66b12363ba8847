/**
 * The public API of the store. Open one with {@link io.tiersift.engine.Stores}, and use it through
 * {@link io.tiersift.engine.Store}. The packages below this one may change in any release.
 *
 * <p>Applications call these interfaces and read these records. Only Tiersift implements the
 * interfaces, except for {@link io.tiersift.engine.Progress}, and only Tiersift constructs the
 * records, so a release may add methods, components and constants.
 */
@NullMarked
package io.tiersift.engine;

import org.jspecify.annotations.NullMarked;

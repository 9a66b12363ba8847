/** What makes an object one version of several, its locks, and the settings of its bucket. */
@NullMarked
package io.tiersift.format.version;

import org.jspecify.annotations.NullMarked;

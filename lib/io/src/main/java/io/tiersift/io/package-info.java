/**
 * Small tools that every other module may use. This package has the sizes that users type, and the
 * causes of failures.
 */
@NullMarked
package io.tiersift.io;

import org.jspecify.annotations.NullMarked;

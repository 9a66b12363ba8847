/**
 * Writes the PAX tar format, and reads PAX, ustar and GNU. Existing tar libraries do not fit: they
 * decode names as text, write no sparse files, and read through contents to get to the next header.
 */
@NullMarked
package io.tiersift.files.tar;

import org.jspecify.annotations.NullMarked;

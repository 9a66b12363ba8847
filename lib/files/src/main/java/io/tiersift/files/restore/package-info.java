/**
 * Extracts a stored tar file. Nothing is ever done by path: each call names one entry of a folder
 * that was opened from the destination down, through no link. So no archive can reach outside.
 *
 * <p>The calling thread reads the archive and creates the folders. A thread pool creates the files.
 * Hard links and the folders' attributes wait until that is done.
 */
@NullMarked
package io.tiersift.files.restore;

import org.jspecify.annotations.NullMarked;

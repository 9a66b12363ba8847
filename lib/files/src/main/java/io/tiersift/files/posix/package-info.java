/**
 * Linux's file system calls, with names as bytes and relative to open folders. Java's own file API
 * is not enough: it decodes names by the locale, follows links on the way to a file, and lacks
 * holes, devices and most attributes.
 */
@NullMarked
package io.tiersift.files.posix;

import org.jspecify.annotations.NullMarked;

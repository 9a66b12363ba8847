/** The settings for reaching any server: its URL, a proxy and private certificate authorities. */
@NullMarked
package io.tiersift.io.net;

import org.jspecify.annotations.NullMarked;

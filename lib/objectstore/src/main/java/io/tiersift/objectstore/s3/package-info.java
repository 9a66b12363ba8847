/**
 * The provider for Amazon S3 and compatible stores. No other package of this module sees the AWS
 * SDK.
 */
@NullMarked
package io.tiersift.objectstore.s3;

import org.jspecify.annotations.NullMarked;

package io.tiersift.appliance.s3;

import io.tiersift.api.engine.BucketInfo;
import io.tiersift.api.engine.Engine;
import io.tiersift.appliance.http.ErrorCode;
import io.tiersift.appliance.jobs.Policies;
import io.tiersift.engine.StoreException;
import java.io.IOException;
import java.util.List;

/** The S3 calls on buckets, and on ACLs. Every bucket and object has the same private ACL. */
record BucketCalls(Engine engine, Policies policies) {
  void list(S3Request call) throws IOException {
    XmlWriter xml = new XmlWriter("ListAllMyBucketsResult").owner("Owner").open("Buckets");
    for (BucketInfo bucket : engine.buckets().list()) {
      if (call.signed().caller().grant().covers(bucket.name())
          && bucket.name().startsWith(call.head().parameter("prefix"))) {
        xml.open("Bucket").add("Name", bucket.name()).add("CreationDate", bucket.created()).close();
      }
    }
    call.answer(xml);
  }

  /**
   * Answers CreateBucket. Creating a bucket that exists succeeds, as it does in AWS's region
   * us-east-1.
   */
  void create(S3Request call) throws IOException {
    var _ = call.content(null).readUpTo(XmlElement.MAX_BYTES);
    try {
      engine.buckets().create(call.bucket());
    } catch (StoreException e) {
      throw e.kind() == StoreException.Kind.INVALID
          ? ErrorCode.InvalidBucketName.because(String.valueOf(e.getMessage()))
          : e;
    }
    call.audit("PutBucket", call.bucket());
    call.exchange().header("Location", "/" + call.bucket());
  }

  void delete(S3Request call) throws IOException {
    try {
      policies.removeBucket(call.bucket());
    } catch (StoreException e) {
      throw e.kind() == StoreException.Kind.CONFLICT
          ? ErrorCode.BucketNotEmpty.because(String.valueOf(e.getMessage()))
          : e;
    }
    call.audit("DeleteBucket", call.bucket());
    call.exchange().status(204);
  }

  void getAcl(S3Request call) throws IOException {
    requireObjectIfNamed(call);
    call.answer(
        new XmlWriter("AccessControlPolicy")
            .owner("Owner")
            .open("AccessControlList")
            .open("Grant")
            .open(
                "Grantee",
                " xmlns:xsi=\"http://www.w3.org/2001/XMLSchema-instance\" xsi:type=\"CanonicalUser\"")
            .add("ID", "tiersift")
            .add("DisplayName", "tiersift")
            .close()
            .add("Permission", "FULL_CONTROL"));
  }

  /**
   * Answers PutBucketAcl and PutObjectAcl. It accepts only the private ACL, which everything has
   * already.
   */
  void putAcl(S3Request call) throws IOException {
    requireObjectIfNamed(call);
    byte[] body = call.content(null).readUpTo(XmlElement.MAX_BYTES);
    for (XmlElement list :
        body.length == 0
            ? List.<XmlElement>of()
            : XmlElement.parse(body, "AccessControlPolicy").all("AccessControlList")) {
      ErrorCode.NotImplemented.throwUnless(
          list.all("Grant").stream()
              .flatMap(grant -> grant.all("Grantee").stream())
              .allMatch(grantee -> "tiersift".equals(grantee.find("ID"))),
          "Only the private ACL is supported.");
    }
  }

  private void requireObjectIfNamed(S3Request call) throws IOException {
    if (!call.key().isEmpty()) {
      var _ = engine.objects().stat(call.objectId());
    }
  }
}

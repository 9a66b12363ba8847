package io.tiersift.appliance.s3;

import io.tiersift.appliance.http.ErrorCode;
import io.tiersift.appliance.http.Refusal;
import io.tiersift.format.version.ObjectLock;
import io.tiersift.format.version.Retention;
import java.time.Instant;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A version's locks as S3 writes them in headers and in XML. */
final class LockHeaders {
  private static final String MODE = "x-amz-object-lock-mode";
  private static final String UNTIL = "x-amz-object-lock-retain-until-date";
  private static final String LEGAL_HOLD = "x-amz-object-lock-legal-hold";
  static final Set<String> NAMES = Set.of(MODE, UNTIL, LEGAL_HOLD);

  private LockHeaders() {}

  /** Returns the locks that a write asks for. */
  static ObjectLock requested(S3Request call) throws Refusal {
    ObjectLock lock = parse(call.head().headers());
    if (!lock.equals(ObjectLock.NONE)) {
      requireObjectLock(call);
      requireFuture(lock.retention());
    }
    return lock;
  }

  /** Reads the locks in some headers, or in the attributes of an upload that has kept those. */
  static ObjectLock parse(Map<String, String> headers) throws Refusal {
    String mode = headers.get(MODE);
    String until = headers.get(UNTIL);
    String hold = headers.get(LEGAL_HOLD);
    ErrorCode.InvalidArgument.throwUnless(
        (mode == null) == (until == null), MODE + " and " + UNTIL + " go together.");
    return new ObjectLock(
        mode == null || until == null ? null : retention(mode, until, ErrorCode.InvalidArgument),
        hold == null ? null : Boolean.valueOf(isOn(hold, ErrorCode.InvalidArgument)));
  }

  static Map<String, String> of(ObjectLock lock) {
    Map<String, String> headers = new HashMap<>();
    if (lock.retention() != null) {
      headers.put(MODE, lock.retention().mode().name());
      headers.put(UNTIL, XmlWriter.exactTime(lock.retention().until()));
    }
    if (lock.legalHold() != null) {
      headers.put(LEGAL_HOLD, statusOf(lock));
    }
    return headers;
  }

  static String statusOf(ObjectLock lock) {
    return lock.isHeld() ? "ON" : "OFF";
  }

  static Retention retention(String mode, String until, ErrorCode ifWrong) throws Refusal {
    return new Retention(mode(mode, ifWrong), XmlElement.time(until, ifWrong));
  }

  static Retention.Mode mode(String text, ErrorCode ifWrong) throws Refusal {
    ifWrong.throwUnless(
        text.matches("GOVERNANCE|COMPLIANCE"), "The mode is GOVERNANCE or COMPLIANCE.");
    return Retention.Mode.valueOf(text);
  }

  static boolean isOn(String status, ErrorCode ifWrong) throws Refusal {
    ifWrong.throwUnless(status.matches("ON|OFF"), "A legal hold is ON or OFF.");
    return status.equals("ON");
  }

  static void requireFuture(@Nullable Retention retention) throws Refusal {
    ErrorCode.InvalidArgument.throwUnless(
        retention == null || retention.until().isAfter(Instant.now()),
        "A retention must end in the future.");
  }

  static void requireObjectLock(S3Request call) throws Refusal {
    ErrorCode.InvalidRequest.throwUnless(
        call.settings().hasObjectLock(), "The bucket has no Object Lock configuration.");
  }
}

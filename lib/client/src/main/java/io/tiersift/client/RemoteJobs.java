package io.tiersift.client;

import io.tiersift.api.admin.Job;
import io.tiersift.api.admin.Task;
import io.tiersift.engine.Progress;
import io.tiersift.engine.StoreException;
import java.time.Duration;

/** Runs a job in an appliance as if it were a call. */
record RemoteJobs(AdminClient admin) {
  private static final Duration POLL = Duration.ofMillis(200);

  /**
   * Waits for a job's report. The job is cancelled if this process is interrupted or ends first.
   */
  <T> T run(Task task, Progress progress, Class<T> report) throws StoreException {
    Job job = admin.startJob(task);
    String id = job.id();
    Thread cancel = new Thread(() -> cancelQuietly(id));
    Runtime.getRuntime().addShutdownHook(cancel);
    try {
      while (!job.hasEnded()) {
        if (Thread.currentThread().isInterrupted()) {
          cancelQuietly(id);
          throw new StoreException(StoreException.Kind.STOPPED, "interrupted");
        }
        job = admin.awaitJob(id, POLL);
        if (job.progress() != null) {
          progress.update(job.progress().phase(), job.progress().done(), job.progress().total());
        }
      }
      return admin.reportOf(job, report);
    } finally {
      removeShutdownHook(cancel);
    }
  }

  private static void removeShutdownHook(Thread hook) {
    try {
      Runtime.getRuntime().removeShutdownHook(hook);
    } catch (IllegalStateException e) {
      // The process is ending, and the hook has cancelled the job.
    }
  }

  private void cancelQuietly(String id) {
    try {
      admin.cancelJob(id);
    } catch (StoreException e) {
      // Then it runs to its end, which does no harm.
    }
  }
}

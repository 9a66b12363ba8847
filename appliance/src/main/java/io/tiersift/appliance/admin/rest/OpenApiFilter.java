package io.tiersift.appliance.admin.rest;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.annotation.JsonSubTypes;
import io.tiersift.api.admin.Api;
import io.tiersift.api.admin.Task;
import org.eclipse.microprofile.openapi.OASFactory;
import org.eclipse.microprofile.openapi.OASFilter;
import org.eclipse.microprofile.openapi.models.OpenAPI;
import org.eclipse.microprofile.openapi.models.Operation;
import org.eclipse.microprofile.openapi.models.PathItem;
import org.eclipse.microprofile.openapi.models.Paths;
import org.eclipse.microprofile.openapi.models.media.Schema;

/** Adds to the generated OpenAPI description what the resources' signatures do not show. */
public class OpenApiFilter implements OASFilter {
  /** The extension that marks a route as only for the command of the same release. */
  static final String INTERNAL = "x-internal";

  @Override
  public Operation filterOperation(Operation operation) {
    operation.getResponses().setDefaultValue(OASFactory.createAPIResponse().ref("Problem"));
    return operation;
  }

  @Override
  public PathItem filterPathItem(PathItem path) {
    if (path.getOperations().values().stream()
        .anyMatch(operation -> operation.hasExtension(INTERNAL))) {
      path.addExtension(INTERNAL, true);
    }
    return path;
  }

  @Override
  public void filterOpenAPI(OpenAPI api) {
    // The description's server has the root already.
    Paths paths = OASFactory.createPaths();
    api.getPaths()
        .getPathItems()
        .forEach((path, item) -> paths.addPathItem(path.replaceFirst("^" + Api.ROOT, ""), item));
    api.setPaths(paths);

    // Jackson adds each task's kind, which is no component of its record.
    for (JsonSubTypes.Type kind : Task.class.getAnnotation(JsonSubTypes.class).value()) {
      requireNonNull(api.getComponents().getSchemas().get(kind.value().getSimpleName() + "Task"))
          .addProperty(
              "kind",
              OASFactory.createSchema()
                  .addType(Schema.SchemaType.STRING)
                  .addEnumeration(kind.name()));
    }
  }
}

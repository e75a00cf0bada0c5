// Railway reads this when you run "railway config apply", and not at a push.
import { defineRailway, postgres, preserve, project, service } from "railway/iac";

export default defineRailway(() => {
  const store = postgres("parsets-store");
  const web = service("parsets", {
    healthcheck: "/healthz",
    env: {
      DATABASE_URL: store.env.DATABASE_URL,
      PARSETS_PASSWORD: preserve(),
      PARSETS_TRUSTED_PROXIES: "100.0.0.0/8",
      PARSETS_ADDRESS_HEADER: "X-Real-IP",
      // Without this, SIGKILL follows SIGTERM at once.
      RAILWAY_DEPLOYMENT_DRAINING_SECONDS: "30",
    },
  });
  return project("parsets", { resources: [store, web] });
});

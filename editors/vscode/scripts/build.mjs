import { build } from "esbuild";

const common = { bundle: true, minify: true, outdir: "dist", logLevel: "warning" };
await build({ ...common, entryPoints: ["src/extension.ts"], platform: "node", external: ["vscode"] });
await build({
  ...common,
  entryPoints: {
    webview: "webview/main.ts",
    style: "webview/style.css",
    safety: "webview/safety/style.css",
    uncertainty: "webview/uncertainty/style.css",
  },
});

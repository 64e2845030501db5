// Builds faultnet.vsix for this platform, with the server inside. FAULTNET_BINARY names a server that is already built.
import { execFileSync, execSync } from "node:child_process";
import { chmodSync, copyFileSync, existsSync, mkdirSync } from "node:fs";
import { resolve } from "node:path";
import process from "node:process";
import { fileURLToPath, URL } from "node:url";

const name = process.platform === "win32" ? "faultnet.exe" : "faultnet";

function buildServer() {
  execFileSync("cargo", ["build", "--release", "--locked", "-p", "faultnet"], { stdio: "inherit" });
  const metadata = JSON.parse(execFileSync("cargo", ["metadata", "--no-deps", "--format-version", "1"]));
  return `${metadata.target_directory}/release/${name}`;
}

// A relative path starts where the command was typed; `npm run` changes the folder, and leaves that one in INIT_CWD.
const given = process.env.FAULTNET_BINARY && resolve(process.env.INIT_CWD ?? ".", process.env.FAULTNET_BINARY);
process.chdir(fileURLToPath(new URL("..", import.meta.url)));

if (!existsSync("node_modules")) {
  execSync("npm ci --ignore-scripts", { stdio: "inherit" });
}
mkdirSync("bin", { recursive: true });
copyFileSync(given || buildServer(), `bin/${name}`);
chmodSync(`bin/${name}`, 0o755);
copyFileSync("../../LICENSE", "LICENSE");
await import("./build.mjs");
const { createVSIX } = await import("@vscode/vsce");
await createVSIX({
  packagePath: "faultnet.vsix",
  target: `${process.platform}-${process.arch}`,
  dependencies: false,
  allowMissingRepository: true,
});

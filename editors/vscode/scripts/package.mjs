// Builds faultnet.vsix for this platform, with the server inside.
import { execFileSync, execSync } from "node:child_process";
import { copyFileSync, mkdirSync } from "node:fs";
import process from "node:process";

execSync("npm ci --ignore-scripts", { stdio: "inherit" });
execFileSync("cargo", ["build", "--release", "--locked", "-p", "faultnet"], { stdio: "inherit" });
const { target_directory: target } = JSON.parse(execFileSync("cargo", ["metadata", "--no-deps", "--format-version", "1"]));
const binary = process.platform === "win32" ? "faultnet.exe" : "faultnet";
mkdirSync("bin", { recursive: true });
copyFileSync(`${target}/release/${binary}`, `bin/${binary}`);
copyFileSync("../../LICENSE", "LICENSE");
await import("./build.mjs");
const { createVSIX } = await import("@vscode/vsce");
await createVSIX({
  packagePath: "faultnet.vsix",
  target: `${process.platform}-${process.arch}`,
  dependencies: false,
  allowMissingRepository: true,
});

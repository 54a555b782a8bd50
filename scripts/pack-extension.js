// Packs grammar/ as a VS Code extension. The argument is the file to write.
import fs from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { strToU8, zipSync } from "fflate";

const folder = fileURLToPath(new URL("../grammar", import.meta.url));
const target = path.resolve(process.argv[2] ?? "failhere.vsix");
const { name, version, publisher, displayName, description, engines } = JSON.parse(
  fs.readFileSync(path.join(folder, "package.json"), "utf8"),
);
const contents = [
  "package.json",
  "testsuite.tmLanguage.json",
  "language-configuration.json",
  "extension.generated.cjs",
  "extension.generated.LICENSE.txt",
];
const types = { json: "application/json", cjs: "application/javascript", txt: "text/plain", vsixmanifest: "text/xml" };

const manifest = `<?xml version="1.0" encoding="utf-8"?>
<PackageManifest Version="2.0.0" xmlns="http://schemas.microsoft.com/developer/vsx-schema/2011">
  <Metadata>
    <Identity Language="en-US" Id="${name}" Version="${version}" Publisher="${publisher}"/>
    <DisplayName>${displayName}</DisplayName>
    <Description xml:space="preserve">${description}</Description>
    <Properties><Property Id="Microsoft.VisualStudio.Code.Engine" Value="${engines.vscode}"/></Properties>
  </Metadata>
  <Installation><InstallationTarget Id="Microsoft.VisualStudio.Code"/></Installation>
  <Dependencies/>
  <Assets><Asset Type="Microsoft.VisualStudio.Code.Manifest" Path="extension/package.json" Addressable="true"/></Assets>
</PackageManifest>
`;
const defaults = Object.entries(types).map(
  ([extension, type]) => `<Default Extension=".${extension}" ContentType="${type}"/>`,
);
const contentTypes = `<?xml version="1.0" encoding="utf-8"?>
<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">${defaults.join("")}</Types>
`;
const files = Object.fromEntries(
  contents.map((file) => [`extension/${file}`, fs.readFileSync(path.join(folder, file))]),
);
fs.writeFileSync(
  target,
  zipSync({ "extension.vsixmanifest": strToU8(manifest), "[Content_Types].xml": strToU8(contentTypes), ...files }),
);
console.log(`Wrote ${target}. Install it with: code --install-extension ${path.basename(target)}`);

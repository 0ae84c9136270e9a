import { MANIFEST_NAME } from './links'

/** For sh, with the API key in KEY. A file gets its name only once it is whole. */
export function downloadScript(manifestUrl: string): string {
  return `curl -fsS -H "X-API-Key: $KEY" -o ${MANIFEST_NAME} '${manifestUrl}'
jq -r '.manifest.files[] | "\\(.name) \\(.url)"' ${MANIFEST_NAME} | while read -r name url; do
  [ -f "$name" ] && continue
  curl -fsS --retry 5 -C - -H "X-API-Key: $KEY" -o "$name.part" "$url" && mv "$name.part" "$name"
done`
}

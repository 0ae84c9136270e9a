import { MANIFEST_NAME } from './links'

/** For sh, with the API key in KEY. Run again, it passes over whole files and resumes the others. */
export function downloadScript(manifestUrl: string): string {
  return `curl -fsS -H "X-API-Key: $KEY" -o ${MANIFEST_NAME} '${manifestUrl}'
jq -r '.manifest.files[] | "\\(.name) \\(.bytes) \\(.url)"' ${MANIFEST_NAME} | while read -r name bytes url; do
  [ -f "$name" ] && [ $(wc -c < "$name") -eq "$bytes" ] && continue
  curl -fsS --retry 5 -C - -H "X-API-Key: $KEY" -O "$url"
done`
}

import { isUtf8 } from 'node:buffer'
import sniffHtmlEncoding from 'html-encoding-sniffer'
import encodings from 'whatwg-encoding'
import { encodingOf } from '@/lib/platform/decode-text'

const LATE_META_BYTES = 64 * 1024
const NOT_MARKUP = /<!--.*?(?:-->|$)|<script\b.*?(?:<\/script>|$)/gis
const META_CHARSET = /<meta\s[^<>]{0,200}?charset\s*=\s*["']?\s*([\w:.-]+)/i
const XML_ENCODING = /^<\?xml\s[^<>]{0,100}?encoding\s*=\s*["']([\w:.-]+)/
const ISO_2022_JP = 'ISO-2022-JP'

/** As browsers do: a byte-order mark, then the header's label, then the page's own word, then a guess. */
export function decodePage(bytes: Uint8Array, label: string | null, isHtml: boolean): string {
  const name =
    encodings.getBOMEncoding(bytes) ?? nameOf(label) ?? (isHtml ? declaredIn(bytes) : null) ?? guessEncoding(bytes)
  // Node 20's TextDecoder reads windows-1252 as Latin-1 and lacks parts of EUC-KR and GBK. It alone has this one.
  return name === ISO_2022_JP ? new TextDecoder(name).decode(bytes) : encodings.decode(bytes, name)
}

function nameOf(label: string | null | undefined): string | null {
  if (!label) return null
  return /^(?:iso-2022-jp|csiso2022jp)$/i.test(label) ? ISO_2022_JP : encodings.labelToName(label)
}

function declaredIn(bytes: Uint8Array): string | null {
  const early = sniffHtmlEncoding(bytes, { defaultEncoding: '' })
  if (early) return early
  // The standard looks at 1024 bytes. A browser that meets the tag later starts again.
  const start = Buffer.from(bytes.subarray(0, LATE_META_BYTES)).toString('latin1')
  const name = nameOf((META_CHARSET.exec(start.replace(NOT_MARKUP, '')) ?? XML_ENCODING.exec(start))?.[1])
  // A declaration that could be read as ASCII is not in UTF-16.
  return name?.startsWith('UTF-16') ? 'UTF-8' : name
}

function guessEncoding(bytes: Uint8Array): string {
  const unicode = encodingOf(bytes)
  if (unicode !== 'utf-8') return unicode.toUpperCase()
  if (isUtf8(bytes)) return 'UTF-8'
  // A stray byte, or the cut at the end of a long page's beginning, does not make the rest something else.
  const text = new TextDecoder().decode(bytes)
  const invalid = text.split('\ufffd').length - 1
  const valid = text.replace(/[\p{ASCII}\ufffd]+/gu, '').length
  return valid > invalid ? 'UTF-8' : 'windows-1252'
}

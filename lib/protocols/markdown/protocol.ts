import type { Passage } from '@/lib/gate/passage'
import type { Head, Protocol, ProtocolParts } from '@/lib/gate/protocol'
import { coversUse, type Use } from '@/lib/licensing/entitlement'
import type { Imprint } from '@/lib/renditions/compose'
import { Renderer } from '@/lib/renditions/renderer'
import { marksUnder } from '@/lib/renditions/watermark/mark'
import { readWish } from './accept'
import { formatOf, mediaTypeOf } from './content-type'
import { EXCERPT_HEADER, RenditionEditor, TOKENS_HEADER, UNCONVERTED_HEADER } from './editor'
import type { Errand } from './order'

const SIGNALS: readonly Use[] = ['search', 'ai-input', 'ai-train']

/** Markdown for `Accept: text/markdown`, and the excerpts and watermarks that a license's terms call for. */
export function openMarkdown({ config, directory, outbound, log }: ProtocolParts): Protocol {
  const renderer = new Renderer({ log })
  const markOf = marksUnder(config.secretKey)

  function imprintFor({ request, reservation: { license, standing, isExcerpt } }: Errand): Imprint {
    const names = new Set([request.site.name, directory.publisher?.name].filter(Boolean))
    return {
      credit: standing.part.segment.contract.attribution_required ? [...names].join(', ') : null,
      mark: standing.terms.delivery.watermark ? markOf(license.id) : null,
      isExcerpt,
    }
  }

  return {
    editorFor(passage) {
      const { reservation } = passage.verdict
      if (!reservation) return null
      const { request } = passage.visit
      const wish = readWish(request.headers)
      if (!wish.wantsMarkdown && !reservation.isExcerpt && !reservation.standing.terms.delivery.watermark) return null
      return new RenditionEditor({ renderer, outbound, imprintFor }, passage, { request, reservation, wish })
    },
    responseHeaders,
    ownHeaders: [EXCERPT_HEADER, UNCONVERTED_HEADER],
    close: () => renderer.close(),
  }
}

function responseHeaders(passage: Passage, { status, headers }: Head): string[] | null {
  const { reservation } = passage.verdict
  if (!reservation || passage.visit.request.host === 'forward_auth' || (status > 299 && status !== 304)) return null
  const format = formatOf(headers)
  // Neither a 304 nor ciphertext says what it stands for.
  const isUntold = status === 304 || mediaTypeOf(headers) === 'application/octet-stream'
  if (format !== 'html' && format !== 'markdown' && !isUntold) return null

  const added = ['vary', varyingByAccept(headers.vary)]
  headers.vary = undefined
  if (format === 'markdown' || passage.headers.includes(TOKENS_HEADER)) {
    const { uses } = reservation.standing.terms
    added.push('content-signal', SIGNALS.map((use) => `${use}=${coversUse(uses, use) ? 'yes' : 'no'}`).join(', '))
    headers['content-signal'] = undefined
  }
  return added
}

function varyingByAccept(fromOrigin: string | string[] | undefined): string {
  if (!fromOrigin) return 'Accept'
  const names = String(fromOrigin).match(/[^\s,]+/g) ?? []
  const isCovered = names.some((name) => name === '*' || name.toLowerCase() === 'accept')
  return (isCovered ? names : [...names, 'Accept']).join(', ')
}

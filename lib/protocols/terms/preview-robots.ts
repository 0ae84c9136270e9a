import { withOrigin } from '@/lib/catalog/origin/reach'
import { explainFetchFailure, withDeadline } from '@/lib/crawlers/fetching'
import type { GateSite } from '@/lib/gate/directory/model'
import { SECOND_MS } from '@/lib/platform/clock'
import type { Services } from '@/lib/platform/context'
import { decodeText } from '@/lib/platform/decode-text'
import { decode, editRobots, ROBOTS_PATH, type RobotsRemark } from './robots-reply'
import type { RobotsTerms } from './robots-text'

const TIMEOUT_MS = 5 * SECOND_MS

const REMARKS: Record<RobotsRemark, string> = {
  missing: 'Your origin has no robots.txt, so the gateway serves one that forbids nothing.',
  web_page: 'Your origin answers with a web page that has no rules, so the gateway serves a file that forbids nothing.',
  redirect: 'Your origin redirects this file. The redirect is passed on, and nothing is added where it leads.',
  failure: 'Your origin answers with an error, which is passed on: crawlers may take it to mean “keep out”.',
  not_text: 'The file cannot be read as text, so it is passed on as it is.',
  utf_16: 'The file is in UTF-16, and stays so. Most crawlers can read only UTF-8.',
  own_signals:
    'Your file has Content-Signal or Content-Usage lines. Nothing is added that repeats or contradicts them.',
  own_license: 'Your file has a License line of its own, which is kept.',
  room_for_some: 'Crawlers may stop reading at 500 KiB. Some lines are left out, so that no rule is pushed past that.',
  no_room: 'Crawlers may stop reading at 500 KiB, and the file leaves no room, so nothing is added.',
}

const NOT_UTF_8 = 'Some bytes are not UTF-8, and show here as \uFFFD. Crawlers get them as they are.'

export interface RobotsPreview {
  status: number | null
  body: string | null
  notes: string[]
}

/** Asks the origin now, and passes its answer through the gateway's own editor. It never rejects. */
export async function previewRobots(
  { outbound, config }: Services,
  site: GateSite,
  terms: RobotsTerms,
): Promise<RobotsPreview> {
  try {
    return await withOrigin(config, site, 'Wayleave (robots.txt)', (way) =>
      withDeadline(TIMEOUT_MS, undefined, async (signal) => {
        const { statusCode, headers, body } = await outbound.origins.request({
          origin: way.url,
          path: ROBOTS_PATH,
          headers: way.headers,
          method: 'GET',
          reset: true,
          signal,
        })
        // Dropping the body raises an error on it.
        body.on('error', () => {})
        try {
          const { reply, remarks } = await editRobots({ status: statusCode, headers, body }, terms)
          const bytes = reply.status < 300 && !remarks.includes('not_text') ? await decode(reply) : null
          const text = bytes && decodeText(bytes)
          const notes = [...remarks.map((remark) => REMARKS[remark]), ...(text?.includes('\uFFFD') ? [NOT_UTF_8] : [])]
          return { status: reply.status, body: text, notes }
        } finally {
          body.destroy()
        }
      }),
    )
  } catch (error) {
    const why = explainFetchFailure(error, TIMEOUT_MS)
    return { status: null, body: null, notes: [`Your origin’s robots.txt could not be read just now. ${why}`] }
  }
}

import { type Refusal, unavailable } from '@/lib/gate/refusal'
import { type Failure, MAX_PAGE_BYTES } from '@/lib/renditions/model'

export type Obstacle = Failure | 'unknown-encoding'

const REASONS: Record<Exclude<Obstacle, 'busy'>, string> = {
  'too-large': `it is over ${MAX_PAGE_BYTES / 1e6} MB`,
  'too-slow': 'it takes too long to convert',
  'too-complex': 'it is too complex to convert',
  'unknown-encoding': "the site's server compressed it in a way that cannot be read here",
}

export function refuseObstacle(obstacle: Obstacle, isExcerpt: boolean): Refusal {
  if (obstacle === 'busy') return unavailable('Too many pages are waiting to be converted.')
  if (isExcerpt) return cannotBeCut(REASONS[obstacle])
  const message = `This page cannot be given as Markdown: ${REASONS[obstacle]}. Accept text/html too, and you get that.`
  return { code: 'not_acceptable', message, headers: ['vary', 'Accept'] }
}

export function cannotBeCut(reason: string): Refusal {
  const message = `Your license has this path as an excerpt only, and no excerpt can be made: ${reason}.`
  return { code: 'not_licensed', message }
}

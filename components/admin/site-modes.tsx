import type { ReactNode } from 'react'
import { Badge, type Tone } from '@/components/ui/badge'
import type { SiteView } from '@/lib/licensing/site-schemas'

export const SITE_MODE_WORDS: Record<SiteView['mode'], { label: string; hint: string; tone: Tone }> = {
  shadow: { label: 'Shadow', tone: 'warning', hint: 'Lets everyone in, and records whom it would have refused.' },
  enforce: { label: 'Enforce', tone: 'success', hint: 'AI crawlers need a license. Readers and search engines pass.' },
  off: { label: 'Off', tone: 'neutral', hint: 'Only passes requests on to the origin.' },
}

export function SiteModeBadge({ mode }: { mode: SiteView['mode'] }): ReactNode {
  return <Badge tone={SITE_MODE_WORDS[mode].tone}>{SITE_MODE_WORDS[mode].label}</Badge>
}

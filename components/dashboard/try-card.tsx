import type { ReactNode } from 'react'
import { Card } from '@/components/ui/card'
import type { LicenseView } from '@/lib/licensing/license-schemas'
import { coveredSites, listOfferedSites } from '@/lib/licensing/offered-sites'
import { examplePath } from '@/lib/licensing/snippets'
import type { Context } from '@/lib/platform/context'
import { TryForm } from './try-form'

interface TryCardProps {
  context: Context
  title: string
  /** The form starts on a site and a path that it covers. */
  license: LicenseView | undefined
  offersEverySite?: boolean
}

export async function TryCard({ context, title, license, offersEverySite }: TryCardProps): Promise<ReactNode> {
  const offered = await listOfferedSites(context)
  const covered = license ? coveredSites(offered, license.entitlement) : offered
  return (
    <Card title={title} description="Your browser sends it through the real gate, so it counts like any other request.">
      <TryForm
        sites={(offersEverySite ? offered : covered).map(({ slug, name }) => ({ value: slug, label: name }))}
        site={covered[0]?.slug}
        path={license ? examplePath(license.entitlement) : '/'}
      />
    </Card>
  )
}

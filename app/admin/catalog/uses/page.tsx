import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { CatalogHeader } from '@/components/catalog/catalog-header'
import { readQuery, type SearchParams } from '@/components/ui/query'
import { UsesReport } from '@/components/uses/uses-report'
import { customerFilter, DAY_FILTERS, LICENSE_CHIP, siteFilter } from '../../choices'
import { panelPage } from '../../panel-page'

export const metadata: Metadata = { title: 'Reported uses' }

export default async function UsesPage({ searchParams }: { searchParams: SearchParams }): Promise<ReactNode> {
  const { context } = await panelPage()
  return (
    <>
      <CatalogHeader description="What labs say that they later did with your posts. It is their own word, and bills nothing." />
      <UsesReport
        context={context}
        query={await readQuery(searchParams)}
        filters={[await customerFilter(context), await siteFilter(context), LICENSE_CHIP, ...DAY_FILTERS]}
        emptyHint="Labs send citations and other uses to the address in each CoMP package. To require that, say so in a plan’s terms."
      />
    </>
  )
}

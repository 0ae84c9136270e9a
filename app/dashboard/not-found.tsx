import type { ReactNode } from 'react'
import { ButtonLink } from '@/components/ui/button'
import { PageHeader } from '@/components/ui/page-header'

export default function NotFound(): ReactNode {
  return (
    <>
      <PageHeader title="Not found" description="The link leads to no license of yours, and to no plan on offer." />
      <ButtonLink href="/dashboard" className="self-start">
        Go to the overview
      </ButtonLink>
    </>
  )
}

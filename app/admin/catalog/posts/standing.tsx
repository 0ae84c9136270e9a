import Link from 'next/link'
import type { ReactNode } from 'react'
import { postPriceText } from '@/components/catalog/post-words'
import { Badge } from '@/components/ui/badge'
import { Subline } from '@/components/ui/table'
import type { PostView } from '@/lib/catalog/posts/views'

export function ListingBadge({ post }: { post: PostView }): ReactNode {
  return !post.is_listed && <Badge>{post.is_hidden ? 'Hidden' : 'Not listed'}</Badge>
}

export function LowestPlan({ post: { lowest_plan: plan } }: { post: PostView }): ReactNode {
  if (!plan) return <Badge tone="warning">No plan on sale</Badge>
  return (
    <>
      <Link className="link" href={`/admin/plans/${plan.slug}`}>
        {plan.name}
      </Link>
      <Subline>{postPriceText(plan.price)}</Subline>
    </>
  )
}

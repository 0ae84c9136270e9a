import { panelPartRoute } from '@/app/api/v1/_router/panel-part'
import { MAX_PART_BYTES } from '@/lib/replay/limits'
import { putReplayPart } from '@/lib/replay/uploads'

export const PUT = panelPartRoute(putReplayPart, MAX_PART_BYTES)

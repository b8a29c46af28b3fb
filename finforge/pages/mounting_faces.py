"""The triangles of a part's mounting face."""

from finforge.design.layout import survey_of, whole_region_of
from finforge.design.model import Design
from finforge.design.solid import Solid
from finforge.geometry.channel import Array, Channel, dot
from finforge.geometry.region import Tag
from finforge.geometry.triangles import Mesh

_FACING = 0.75  # a cosine: the walls of holes and the rim of a disc are tagged too


def outward_at(channel: Channel, u: Array | float) -> Array:
    """The direction of h."""
    return channel.place(u, 1, 0) - channel.place(u, 0, 0)


def mounting_faces(design: Design, mesh: Mesh) -> Mesh:
    """Both meshes are in the user's space. A frame leaves none free."""
    if isinstance(design.envelope, Solid):
        return survey_of(design).mounting
    region = whole_region_of(design)
    own = region.placement.mesh_to_channel(mesh)
    faces_inward = dot(own.normals, outward_at(region.channel, region.channel.locate(own.centres)[:, 0])) < -_FACING
    return mesh.subset((region.tags(own) == Tag.MOUNTING) & faces_inward & (design.frame is None))

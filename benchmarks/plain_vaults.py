"""The peer for vaults: GeoPandas joins the nearest street, buffers twice and writes. It computes no risk."""

import geopandas as gpd


def main() -> None:
    vaults, streets = gpd.read_file("vaults.gpkg"), gpd.read_file("streets.gpkg")
    joined = vaults.sjoin_nearest(streets, how="left", max_distance=50, distance_col="distance_m")
    joined = joined[~joined.index.duplicated()]
    joined.to_file("out.gpkg", layer="vaults")
    for name, radius_m in (("cover", 1.6), ("burn", 0.8)):
        vaults[["id", "geometry"]].set_geometry(vaults.buffer(radius_m)).to_file("out.gpkg", layer=name)


if __name__ == "__main__":
    main()
